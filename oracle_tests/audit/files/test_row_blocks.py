"""Reading by column gives the very rows that reading by row does."""

from hypothesis import given, settings
from hypothesis import strategies as st

from oracle_tests.support.effort import examples
from oracle_tests.support.running import saved
from priorbound.audit.files import read_table

PLAIN = ["a,1,2", "b c, 3 ,", ",,4", '"d, e",5,"6"']
ODD = [
    *(
        "name,x,y",
        '"name",x,y',
        "",
        ",,",
        "-,=,_",
        "_ _,:,",
        "# note,1,2",
        "#2 pump,1,2",
        " // note,,",
        ",#a,1",
        "?,?,?",
    ),
    *("short,1", "long,1,2,3", "spare,1,2,", '"two\nlines",1,2', '"open,1,2', 'a "b",1,2', '"a" ,1,2', "\ufeffa,1,2"),
    *("a,1,2\rb,1,2", "a,1,2\x1a", "\xa0,\t,", "a\u2028b,1\x0c,2"),
]


@settings(max_examples=examples(80))
@given(
    st.lists(st.sampled_from(PLAIN) | st.sampled_from(ODD), max_size=12),
    st.sampled_from(["", "Title\n\n", "\ufeff"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", "\n"]),
    st.integers(1, 8),
)
def test_blocks_hold_the_same_rows(tmp_path_factory, lines, start, line_end, end, cells):
    text = start + line_end.join(["name,x,y", *PLAIN, *lines]) + end
    table = read_table(saved(tmp_path_factory.getbasetemp(), text.encode()), expected=["name", "x", "y"])
    found = [
        (number, [column[place] for column in block.columns], block.faults.get(place))
        for block in table.blocks(cells)
        for place, number in enumerate(block.numbers)
    ]
    assert found == list(table)
