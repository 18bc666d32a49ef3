from django.utils.translation import gettext_lazy as _

from survey_platform import registry
from survey_platform.accounts.roles import Role, grant
from survey_platform.admin.links import list_of
from visits import demo, privacy, selectors, webhooks
from visits.models import Interview, Visit
from visits.results import Interviews
from visits.services.interviews import launch_interview
from visits.tables import Visits

grant(
    [Role.CREATOR, Role.ADMIN],
    *(f"visits.{verb}_interview" for verb in ["view", "add", "change"]),
    *("visits.view_visit", "visits.change_visit"),
)
grant([Role.ADMIN], selectors.MANAGE_ALL)

registry.events.append(webhooks.COMPLETED)
registry.overseers["visits"] = selectors.MANAGE_ALL
registry.homes["interview"] = registry.Home(launch_interview, lambda slug: Interview.objects.filter(slug=slug).first())
registry.sources["visits.interview"] = Interviews()
registry.queues.append(
    registry.Queue(
        "visits to review", "visits.change_visit", selectors.visits_to_review, lambda: list_of(Visit, waiting="yes")
    )
)
registry.demos.append(registry.Demo("visits", demo.add))
registry.shelves.append(
    registry.Shelf(_("Interviews"), lambda: Interview.objects.filter(allow_guests=True).order_by("-pk"))
)
registry.exports[Visits.name] = Visits()
registry.holders.append(privacy.holdings)
registry.retentions.append(privacy.RETENTION)
