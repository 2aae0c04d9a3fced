"""What a piece of work costs: the sheet's prices, work at cost, and what was agreed beside them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from core.messages import Message, Refusal
from core.money import ZERO, cents
from core.values import replace
from core.vat import Rate, VatClass, VatTable
from tariffs.pricing.connection_terms import NO_TERMS
from tariffs.pricing.figures import FIGURE_NAMES, Figures, check_quantity, clean_options, option_value
from tariffs.pricing.lines import Line, Priced, total
from tariffs.pricing.one_off import price_once
from tariffs.pricing.sheet import KW, Component, Kind, Option, OptionKind, Sheet, Unit

CHARGED = (Kind.CONTRIBUTION, Kind.CONNECTION)
ONE_OFF = (*CHARGED, Kind.SUBSIDY, Kind.ESTIMATE)

# A sheet's own keys start with a letter. Bills are German, and so are the labels.
_AT_COST = "_at_cost"
_AT_COST_LABEL = "Arbeiten nach Aufwand"
_CREDIT_LABEL = "Anrechnung des bezahlten Vorhalteanschlusses"


@dataclass(frozen=True, kw_only=True)
class Agreed:
    """A line that is not the sheet's. Below zero it is a rebate."""

    label: str
    amount: Decimal
    reason: str
    is_gross: bool = False
    is_contribution: bool = False
    replaces: str = ""
    """The key of the sheet's component whose place it takes."""


@dataclass(frozen=True, kw_only=True)
class AtCost:
    cost: Decimal
    surcharge_percent: Decimal = Decimal(0)


@dataclass(frozen=True, kw_only=True)
class Overrun:
    """What the builder's measurement comes to above the builder's offer. It is added to an option in euros."""

    option: str
    offered: Decimal
    measured: Decimal

    @property
    def excess(self) -> Decimal:
        return max(self.measured - self.offered, ZERO)


@dataclass(frozen=True, kw_only=True)
class Credit:
    """The net amounts that were paid for a reserve connection."""

    bill_number: str
    contribution: Decimal
    connection: Decimal


@dataclass(frozen=True, kw_only=True)
class Job:
    capacity_kw: Decimal
    options: dict[str, str] = field(default_factory=dict)
    at_cost: AtCost | None = None
    """In the place of the sheet's connection prices. Its contribution and its subsidy stay."""
    agreed: tuple[Agreed, ...] = ()
    overrun: Overrun | None = None
    credit: Credit | None = None


@dataclass(frozen=True, kw_only=True)
class Costs:
    cost: Priced
    contribution_lines: int
    """So many of the first lines are the network contribution."""
    subsidies: Priced
    estimates: Priced

    @property
    def contribution(self) -> tuple[Line, ...]:
        return self.cost.lines[: self.contribution_lines]

    @property
    def connection(self) -> tuple[Line, ...]:
        return self.cost.lines[self.contribution_lines :]

    @property
    def subsidy(self) -> Decimal:
        return min(self.subsidies.gross, self.cost.gross)


def net_of_lines(lines: Sequence[Line]) -> Decimal:
    return sum((line.net for line in lines), ZERO)


def without_prices(sheet: Sheet) -> Sheet:
    """For work on a connection that is there, which no sheet prices."""
    return replace(sheet, options=(), components=(), clauses=(), connection_terms=NO_TERMS, reserve_terms=None)


def connection_figures(sheet: Sheet) -> set[str]:
    figures = {name for one in sheet.components if one.kind in ONE_OFF for name in one.figures}
    figures |= {sheet.reserve_terms.option} if sheet.reserve_terms else set()
    return figures | {option.at_most for option in sheet.options if option.key in figures and option.at_most}


def connection_options(sheet: Sheet) -> list[Option]:
    figures = connection_figures(sheet)
    return [option for option in sheet.options if option.key in figures]


def estimate_figures(sheet: Sheet) -> set[str]:
    """Those on which nothing but a non-binding estimate depends."""
    estimated = {name for one in sheet.components if one.kind is Kind.ESTIMATE for name in one.figures}
    return estimated - {name for one in sheet.components if one.kind is not Kind.ESTIMATE for name in one.figures}


def shared_costs(sheet: Sheet) -> list[Component]:
    """The connection prices that are a percentage of a cost."""
    shares = (one for one in sheet.components if one.kind is Kind.CONNECTION and one.unit is Unit.PERCENT)
    return [one for one in shares if one.charged_on and sheet.option(one.charged_on)]


def is_reserve(sheet: Sheet, options: dict[str, str]) -> bool:
    terms = sheet.reserve_terms
    if terms is None or (option := sheet.option(terms.option)) is None:
        return False
    given = options.get(option.key, option.default or ("no" if option.kind is OptionKind.YES_NO else None))
    return given is not None and option_value(option, given) == terms.choice


def usual_scope(sheet: Sheet, options: dict[str, str]) -> tuple[str, str]:
    """What the sheet says that such a connection includes, and what not: one item a line."""
    terms = (is_reserve(sheet, options) and sheet.reserve_terms) or sheet.connection_terms
    return "\n".join(terms.includes), "\n".join(terms.excludes)


def usual_advance(sheet: Sheet, costs: Costs) -> Decimal | None:
    """Gross. The network contribution has a bill of its own."""
    percent = sheet.connection_terms.advance_percent
    return None if percent is None else cents((costs.cost.gross - total(costs.contribution).gross) * percent / 100)


def price_job(job: Job, sheet: Sheet, *, day: date, vat: VatTable, completed: date | None = None) -> Costs:
    """At the prices of `day`. VAT goes by the day on which the work was `completed`, once there is one."""
    job = checked(job, sheet)
    own = list(_own_components(job, sheet, day=day, vat=vat))
    if completed:
        vat = VatTable(tuple(Rate(date.min, one, vat.percent(one, completed)) for one in _classes(sheet)))
    figures = _figures(job, sheet)
    replaced = {one.replaces for one in job.agreed}
    kept = [one for one in sheet.components if one.key not in replaced]
    components = [*(one for one in kept if not (job.at_cost and one.kind is Kind.CONNECTION)), *own]

    def priced(kind: Kind) -> Priced:
        return price_once((one for one in components if one.kind is kind), figures, day=day, vat=vat)

    contribution, connection = priced(Kind.CONTRIBUTION), priced(Kind.CONNECTION)
    if not (contribution.lines or connection.lines):
        raise Refusal("The price sheet prices no such work. Enter its cost, or an agreed line.")
    if min(contribution.net, connection.net) < 0:
        raise Refusal("A rebate cannot be more than what it is taken from.")
    return Costs(
        cost=total([*contribution.lines, *connection.lines]),
        contribution_lines=len(contribution.lines),
        subsidies=priced(Kind.SUBSIDY),
        estimates=priced(Kind.ESTIMATE),
    )


def checked(job: Job, sheet: Sheet) -> Job:
    """With its options in their one spelling."""
    check_quantity(FIGURE_NAMES[KW], job.capacity_kw)
    if job.at_cost:
        _check_euros(Message("Cost of the work"), job.at_cost.cost)
        check_quantity(Message("Surcharge"), job.at_cost.surcharge_percent)
    if job.overrun:
        _check_euros(Message("The builder's offer"), job.overrun.offered)
        _check_euros(Message("The builder's measurement"), job.overrun.measured)
        if job.at_cost or job.overrun.option not in {one.charged_on for one in shared_costs(sheet)}:
            raise Refusal("No price of this order is a share of the difference between offer and measurement.")
    for one in job.agreed:
        if not (one.label.strip() and one.reason.strip()):
            raise Refusal("Each agreed line needs a text and a reason.")
        _check_euros(one.label, abs(one.amount))
        if one.replaces and not any(part.key == one.replaces and part.kind in CHARGED for part in sheet.components):
            raise Refusal("The price sheet has no connection price “%(key)s”.", key=one.replaces)
    job = replace(job, options=clean_options([sheet], job.options))
    Figures(sheet, job.capacity_kw, job.options).check_limits(sheet.options)
    return job


def deviation(job: Job, sheet: Sheet, *, day: date, vat: VatTable) -> Decimal:
    """How far the job departs from the sheet, net. Surcharges and rebates add up, and never cancel out."""
    listed = priced_so_far(sheet, _figures(job, sheet), kinds=CHARGED, day=day, vat=vat)[0].lines
    own = price_once(_own_components(job, sheet, day=day, vat=vat), _figures(job, sheet), day=day, vat=vat).lines
    nets = {line.component: line.net for line in own}
    departure = ZERO
    for number, one in enumerate(job.agreed):
        instead_of = net_of_lines([line for line in listed if line.component == one.replaces])
        departure += abs(nets[_agreed_key(number)] - instead_of)
    if job.at_cost:
        keys = {one.key for one in sheet.components if one.kind is Kind.CONNECTION}
        flat = net_of_lines([line for line in listed if line.component in keys])
        departure += max(flat - nets.get(_AT_COST, ZERO), ZERO)
    return departure


def priced_so_far(
    sheet: Sheet, figures: Figures, *, kinds: Sequence[Kind], day: date, vat: VatTable
) -> tuple[Priced, list[Message]]:
    """What the sheet prices, and for each component that it leaves open, why."""
    kept: list[Component] = []
    gaps = []
    for component in (one for kind in kinds for one in sheet.components if one.kind is kind):
        try:
            price_once([component], figures, day=day, vat=vat)
        except Refusal as refusal:
            gaps.append(refusal.message)
        else:
            kept.append(component)
    return price_once(kept, figures, day=day, vat=vat), gaps


def flat_line(label: str, amount: Decimal, *, like: Line, is_gross: bool, day: date, vat: VatTable) -> Line:
    """An amount that is taxed as the line `like` is."""
    percent = vat.percent(like.vat_class, day)
    return Line(
        component="_amount",
        label=label,
        quantity=Decimal(1),
        quantity_unit="",
        price=amount,
        unit=Unit.EUR,
        amount=amount,
        is_gross=is_gross,
        net=amount,
        vat_class=like.vat_class,
        vat_percent=percent,
    )


def _figures(job: Job, sheet: Sheet) -> Figures:
    options = dict(job.options)
    if job.overrun:
        before = Figures(sheet, job.capacity_kw, options).number(job.overrun.option)
        options[job.overrun.option] = f"{before + job.overrun.excess:f}"
    if job.at_cost:
        cost = Option(key=_AT_COST, label=_AT_COST_LABEL, kind=OptionKind.NUMBER, unit="€")
        sheet, options[_AT_COST] = replace(sheet, options=(*sheet.options, cost)), f"{job.at_cost.cost:f}"
    return Figures(sheet, job.capacity_kw, options)


def _own_components(job: Job, sheet: Sheet, *, day: date, vat: VatTable) -> Iterator[Component]:
    def component(key: str, label: str, kind: Kind, price: Decimal) -> Component:
        vat_class = next((one.vat for one in sheet.components if one.kind is kind), VatClass.STANDARD)
        return Component(key=key, label=label, kind=kind, unit=Unit.EUR, vat=vat_class, price=price)

    if job.at_cost:
        share = component(_AT_COST, _AT_COST_LABEL, Kind.CONNECTION, 100 + job.at_cost.surcharge_percent)
        yield replace(share, charged_on=_AT_COST, unit=Unit.PERCENT)
    for number, one in enumerate(job.agreed):
        kind = Kind.CONTRIBUTION if one.is_contribution else Kind.CONNECTION
        replaced = sheet.component(one.replaces)
        made = component(_agreed_key(number), one.label, replaced.kind if replaced else kind, cents(one.amount))
        yield replace(made, includes_vat_percent=vat.percent(made.vat, day)) if one.is_gross else made
    if job.credit:
        for kind, paid in zip(CHARGED, (job.credit.contribution, job.credit.connection), strict=True):
            if paid:
                yield component(f"_credit_{kind}", f"{_CREDIT_LABEL} ({job.credit.bill_number})", kind, -paid)


def _agreed_key(number: int) -> str:
    return f"_agreed_{number}"


def _classes(sheet: Sheet) -> set[VatClass]:
    return {VatClass.STANDARD, *(one.vat for one in sheet.components if one.kind in ONE_OFF)}


def _check_euros(name: Message | str, amount: Decimal) -> None:
    check_quantity(name, amount)
    if amount != cents(amount):
        raise Refusal("%(name)s: %(cause)s", name=name, cause=Message("Give the amount in whole cents."))
