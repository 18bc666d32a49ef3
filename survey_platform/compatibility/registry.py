"""The lists of `survey_platform.registry` in 0.1.0. They can be read, but not added to."""

from survey_platform.access.roles import manager_permissions
from survey_platform.admin.queues import Queue
from survey_platform.contributions import PublicList, Recount, XlsformTarget
from survey_platform.contributions.demos import Demo
from survey_platform.foundations.contributions import contributed, contributed_by_name
from survey_platform.outbox.events import Event
from survey_platform.results.sources import sources_by_kind
from survey_platform.tables.kinds import Export, Import

demos, events, queues = contributed(Demo), contributed(Event), contributed(Queue)
recounts, shelves = contributed(Recount), contributed(PublicList)
exports, imports, homes = contributed_by_name(Export), contributed_by_name(Import), contributed_by_name(XlsformTarget)
overseers, sources = manager_permissions(), sources_by_kind()
