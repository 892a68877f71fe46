"""What the papers published, as kept in resources/papers."""

from pydantic import ConfigDict, JsonValue

from eegfluct.values import Model

PUBLISHED_FROM = ("exponents", "fluctuation")
PUBLISHED_TABLES = ("published_exponents", "published_means")
SUBJECT_TABLES = ("cohort_claims", "cohort_delta", "channel_ranks")
PAPER_TABLES = ("claims", *PUBLISHED_TABLES, *SUBJECT_TABLES)


class _Strict(Model):
    model_config = ConfigDict(extra="forbid")


class Claim(_Strict):
    claim: str
    published: str
    criterion: str
    arguments: dict[str, JsonValue] = {}  # of the criterion
    each_subject: bool = False  # Can a cohort judge it?
    electrodes: str = ""  # the set that it does so on


class PublishedExponents(_Strict):
    planted: bool = False  # The simulator's stand in for a paper's.
    parts: dict[str, tuple[int, int]] = {}  # first and last n; 0 for a fitted end
    fitted_ends: dict[str, dict[str, int]] = {}  # by condition and subject
    columns: list[tuple[str, str]] = []  # condition and part
    rows: list[tuple[str, str, list[float]]] = []  # subject, channel and each column's value
    means: list[tuple[str, list[float]]] = []


class Electrodes(_Strict):
    name: str = ""
    channels: list[str]
    references: list[str]
    cleaning: str = ""  # of the eyes, in a study that compares them
    wording: str = ""  # added to each claim


class CohortOfClaims(_Strict):
    """The whole data set on which other papers' claims are judged."""

    papers: list[str] = []
    criteria: list[str] = []  # of the claims that are taken; none for all that suit
    analysis: str = "fluctuation"  # whose arrays hold F
    subjects: int = 0
    records: int = 0
    rate: float = 0  # at which the claims give n
    conditions: list[str] = []
    marked: list[str] = []  # the papers' own subjects
    electrodes: list[Electrodes] = []


class Planted(_Strict):
    """What the simulator planted. A study of its records judges that instead of the claims."""

    tables: dict[str, list[str]]
    claims: list[Claim]


class Paper(_Strict):
    shifts: str = ""  # the paper that this file reads with its `probable_shift`
    probable_shift: int = 0  # from its channel numbers to the positions that it seems to have read
    citation: str = ""
    notes: list[str] = []
    unchecked: str = ""  # why no run can earn a verdict
    tables: dict[str, list[str]] = {}  # that its claims need, by analysis
    settings: dict[str, JsonValue] = {}
    subject_names: dict[str, str] = {}  # the paper's name, and what it stands for
    channel_names: dict[str, str] = {}
    exponents: PublishedExponents = PublishedExponents()
    cohort: CohortOfClaims | None = None
    claims: list[Claim] = []
    planted: Planted | None = None

    @property
    def printed_names(self) -> dict[str, str]:
        return {true: name for name, true in (self.subject_names | self.channel_names).items()}
