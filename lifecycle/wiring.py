from lifecycle import demo, selectors
from survey_platform import registry
from survey_platform.accounts.roles import Role, grant

grant(
    [Role.CREATOR, Role.ADMIN],
    *(f"lifecycle.{verb}_survey" for verb in ["view", "add", "change", "delete"]),
    *(f"lifecycle.{verb}_collector" for verb in ["view", "add", "change"]),
    *("lifecycle.view_surveyresponse", "lifecycle.view_invitation", "outbox.view_mail"),
)
grant([Role.ADMIN], selectors.MANAGE_ALL, "outbox.send_mail")

registry.overseers["lifecycle"] = selectors.MANAGE_ALL
registry.recounts.append(registry.Recount("Collectors' response counts", selectors.miscounted_collectors))
registry.demos.append(registry.Demo("lifecycle", demo.add))
