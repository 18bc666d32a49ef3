"""The workloads. A `Work` is one kind of request: its rows, what is sent, and how to check that it was stored."""

from survey_platform.accounts.models import User
from survey_platform.audit.models import Event
from tools import seeding
from tools.bench.works.fills import Filling, Market, Review
from tools.bench.works.forms import FormAnswering
from tools.bench.works.surveys import Autosave, Submission
from tools.bench.works.visits import VisitStep
from tools.bench.works.wall import Upvote, WallPage
from tools.seeding import copy_rows


class Works:
    """The workloads of all five contracts, seeded with `rows` rows in each table that grows."""

    def __init__(self, owner: User, rows: int) -> None:
        self.collector = seeding.open_survey(owner)
        seeding.add_history(self.collector, rows)
        market = Market(owner, rows)
        self.submission, self.wall = Submission(self.collector), WallPage(owner, rows)
        self.form, self.step = FormAnswering(owner, rows), VisitStep(owner, rows, items=60)
        self.all = [
            *(self.submission, Autosave(self.collector), self.wall, Filling(market), Review(market)),
            *(Upvote(self.wall), self.form, self.step),
        ]
        copy_rows(Event.objects.filter(pk=Event.objects.latest("pk").pk), rows, subject_id="CAST(n AS TEXT)")
