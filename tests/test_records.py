from dataclasses import astuple, field, replace

from viewer.records import record


@record
class Span:
    start: int
    length: int = 1


@record
class Other:
    start: int
    length: int = 1


@record(eq=False)
class Held:
    values: list[int] = field(default_factory=list)


def test_records_of_one_class_are_equal_by_their_fields():
    assert Span(3) == Span(3, 1) == replace(Span(3, 2), length=1)
    assert Span(3) not in (Span(3, 2), Span(4), Other(3), astuple(Span(3)), None)
    assert len({Span(3), Span(3, 1), Span(4), Other(3)}) == 3
    assert repr(Span(3)) == "Span(start=3, length=1)"


def test_a_record_without_eq_equals_only_itself():
    held = Held()
    assert {held: 1}[held] == 1
    assert held != Held()
    assert held.values is not Held().values
