from django.utils.translation import gettext_lazy as _

from formresponses import demo, privacy, selectors, webhooks
from formresponses.results import Forms
from formresponses.tables.exporting import FormResponses
from formresponses.tables.importing import ImportedResponses
from survey_platform import registry
from survey_platform.accounts.roles import Role, grant

grant(
    [Role.ADMIN],
    selectors.MANAGE,
    *(f"formresponses.add_{model}" for model in ["project", "form", "formversion"]),
    *(
        f"formresponses.{verb}_{model}"
        for verb in ["view", "change", "delete"]
        for model in ["project", "form", "formversion", "formresponse"]
    ),
)

registry.events.append(webhooks.CREATED)
registry.overseers["formresponses"] = selectors.MANAGE
registry.sources["formresponses.form"] = Forms()
registry.demos.append(registry.Demo("formresponses", demo.add))
registry.shelves.append(registry.Shelf(_("Forms"), selectors.public_forms))
registry.exports[FormResponses.name] = FormResponses()
registry.imports[ImportedResponses.name] = ImportedResponses()
registry.holders.append(privacy.holdings)
registry.retentions.append(privacy.RETENTION)
registry.address_keepers.append(privacy.forget_addresses)
