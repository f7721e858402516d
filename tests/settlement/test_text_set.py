from hypothesis import given
from hypothesis import strategies as st

from gasday.settlement.intake.text_set import TextSet

TEXTS = st.lists(st.text("ab0", max_size=3))


@given(TEXTS, TEXTS, TEXTS)
def test_it_answers_as_a_set_would(first, added, asked):
    texts = TextSet(first)
    assert texts.lacks(asked) == [text not in first for text in asked]
    texts.add(added)
    assert texts.lacks(asked) == [text not in first + added for text in asked]
