import pytest

from ndmdnd_jax import NdmdndWarning, read_network
from tests.reading.helpers import edges_of, notes_of, read_aloud, refusal


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Company,Holder,% held", "b,a,2"),
        ("to,relation,from,count", "b,x,a,2"),
        ("post,pre,type,synapses", "b,a,chemical,2"),
        ("Target ID,Source ID,year,km", "b,a,2020,2"),
        ("toBank,fromBank,amount_usd,fee", "b,a,2,9"),
        ("protein2,protein1,combined_score", "b,a,2"),
        ("source,target,value,Weight", "a,b,9,2"),
        ("owner,firm,valid_from,valid_to,share class,stake", "a,b,1,5,A,2"),
        ("goals,home,away", "2,a,b"),
        ("id,u,v,weight,date", "0,a,b,2,2020-01-01"),
    ],
)
def test_usual_columns_are_recognised(file, header, row):
    assert edges_of(read_network(file(f"{header}\n{row}\n"))) == {("a", "b"): 2}


@pytest.mark.parametrize("header", ["person,friend", "hero1,hero2", "V1,V2", "Gene A,Gene B"])
def test_a_header_over_text_is_known_by_its_words(file, header):
    assert edges_of(read_network(file(f"{header}\nann,bob\n"))) == {("ann", "bob"): 1}


@pytest.mark.parametrize(
    "text",
    [
        "node1,node2\nnode3,node4\n",
        "Gene A,Gene B\nGene C,Gene D\n",
        "A1,A2\nB1,B2\n",
        "Fund A,Company X\nVanguard,Apple\n",
        "start,end\nend,stop\n",
        "from,to,5\nup,down,2\n",
        "up,down,2\nsource,target,5\n",
    ],
)
def test_a_first_edge_is_not_taken_for_a_header(file, text):
    assert read_network(file(text)).num_edges == 2


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("Symbol,Holder,Shares,Value\nb,a,1,2\n", "weight="),
        ("red,green,blue,size\na,b,c,1\n", "source="),
        (",E1,E2\nAnn,0,1\nBo,1,1\n", "source="),
        ("source,weight\na,1\n", "source="),
        ("from,to,holder,company\n1,2,a,b\n", "source="),
    ],
)
def test_an_ambiguous_table_lists_its_columns(file, text, option):
    message = refusal(file(text))
    assert option in message
    assert all(repr(name) in message for name in text.split("\n")[0].split(","))


def test_a_marked_first_row_is_a_header_unless_marks_are_common(file):
    assert read_network(file("#Drug\tTarget gene\na\tb\nc\td\n")).num_edges == 2
    assert read_network(file("#python\tAnn\n#rust\tb\nc\td\n")).num_edges == 3


def test_a_first_edge_that_may_be_a_header_is_kept_aloud(file):
    with pytest.warns(NdmdndWarning, match="'hero', 'comic'"):
        assert read_network(file("hero,comic\n" + "Ann,Tales\n" * 10)).num_edges == 2


def test_columns_are_chosen_by_name_or_number(file):
    path = file("Red,Green,Blue,Size\na,b,c,4\n")
    network = read_network(path, "blue", "Red")
    assert edges_of(network) == edges_of(read_network(path, 3, "1", 4)) == {("c", "a"): 4}
    assert "'Blue' as the source and 'Red' as the target" in notes_of(network)
    assert "not used: 'Green'" in notes_of(network)
    assert "'Red', 'Green', 'Blue', 'Size'" in refusal(path, "Pink", "Red")
    assert "different columns" in refusal(path, "Red", "Red")


def test_naming_one_end_implies_the_other(file):
    assert edges_of(read_network(file("holder,company\na,b\n"), "company")) == {("b", "a"): 1}


@pytest.mark.parametrize(("name", "weight"), [("years", 7), ("books", 7), ("book", 1), ("Pos", 1)])
def test_a_plural_is_a_count(file, name, weight):
    network, _ = read_aloud(file(f"from,to,{name}\na,b,7\nb,c,12\n"))
    assert edges_of(network)["a", "b"] == weight
