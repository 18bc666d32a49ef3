"""The lists of `survey_platform.registry` in 0.1.0. They can be read, but not added to."""

from survey_platform.access.roles import manager_permissions
from survey_platform.admin.queues import Queue
from survey_platform.contributions import PublicList, Recount
from survey_platform.contributions.demos import Demo
from survey_platform.foundations.contributions import contributed, contributed_by_name
from survey_platform.outbox.events import Event
from survey_platform.responses.kinds import kinds_by_label, versioned_kinds
from survey_platform.tables.kinds import Export, Import

demos, events, queues = contributed(Demo), contributed(Event), contributed(Queue)
recounts, shelves = contributed(Recount), contributed(PublicList)
exports, imports, homes = contributed_by_name(Export), contributed_by_name(Import), versioned_kinds()
overseers, sources = manager_permissions(), kinds_by_label()
