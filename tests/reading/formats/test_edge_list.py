import pytest

from ndmdnd_jax import NdmdndWarning, read_network
from ndmdnd_jax.reading.formats.text import delimited
from tests.reading.helpers import edges_of, notes_of, refusal

EDGES = {("a", "b"): 1.5, ("b", "c"): 2.0}
SAME_NETWORK = [
    "source,target,weight\na,b,1.5\nb,c,2\n",
    "source,target,weight\r\na,b,1.5\rb,c,2",
    "SOURCE;Target;Weight\na;b;1,5\nb;c;2\n",
    "sep=;\nfrom;to;value\na;b;1,5\nb;c;2\n",
    "source|target|weight\na|b|1.5\nb|c|2\n",
    "source\ttarget\tweight\na\tb\t1.5\nb\tc\t2\n",
    ' source , target , weight \n "a" , b , 1.5 \n\n,,\n  \nb, "c",2,\n',
    '"source","target","weight"\n"a","b","1.5"\n\n"b","c","2"\n',
    "Holdings\n\nAs of,2020\nholder,company,percent\na,b,1.5%\nb,c,2%\n",
    "Holdings, Q3, final, v2\nholder,company,percent\na,b,1.5\nb,c,2\n",
    "Holdings,,\n,,\nwho,whom,how much\na,b,1.5\nb,c,2\n",
    "Edges from source to target\nsource target weight\na b 1.5\nb c 2\n",
    "a,b,1.5\nb,c,2\n",
    "a;b;1,5\nb;c;2,0\n",
    "a b 1.5\n# a comment\n  b \t c  2\n",
    "# source, target, weight\na,b,1.5\n#note\nb,c,2\n",
    "#made by hand today\na b 1.5\nb c 2\n",
    "#,source,target,weight\n1,a,b,1.5\n2,b,c,2\n",
    ",who,whom,size\n0,a,b,1.5\n1,b,c,2\n",
    '"from" "to" "weight"\n"1" "a" "b" 1.5\n"2" "b" "c" 2\n',
    "a,b,1.5,1289241911\nb,c,2,1289241942\n",
    "a b {'colour': 'red', 'weight': 1.5}\nb c {'weight': np.float64(2.0)}\n",
    ",a,b,c\na,0,1.5,0\nb,,,2\nc,0,0,0\n",
]


@pytest.mark.parametrize("text", SAME_NETWORK)
def test_a_file_as_people_save_it_gives_the_clean_network(file, text):
    network = read_network(file(text))
    assert edges_of(network) == EDGES
    assert list(network.nodes) == ["a", "b", "c"]


@pytest.mark.parametrize("name", ["NA", "null", "C#", "#1", "# x", "#", "%", "007", "東京", "[1]"])
def test_names_survive_at_the_start_of_a_row(file, name):
    network = read_network(file(f"source,target\n{name},7\n7,{name}\n"))
    assert edges_of(network) == {(name, "7"): 1, ("7", name): 1}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#1,b,2\nb,c,1\n", {("#1", "b"): 2, ("b", "c"): 1}),
        ("#py #rs\nC# b#1\n", {("#py", "#rs"): 1, ("C#", "b#1"): 1}),
        ('"Ann Lee" Bob 2\n', {("Ann Lee", "Bob"): 2}),
        ("Ann Lee,Bob Roy\nCy Fox,Di Poe\n", {("Ann Lee", "Bob Roy"): 1, ("Cy Fox", "Di Poe"): 1}),
        ("Lee, A\tRoy, B\n", {("Lee, A", "Roy, B"): 1}),
        ('source\ttarget\n"Big" Al\t5" disk\n', {('"Big" Al', '5" disk'): 1}),
        ('source,target\n"a, ""b""","c\nd"\n', {('a, "b"', "c\nd"): 1}),
        ("1 2 0,5\n2 3 1,5\n", {("1", "2"): 0.5, ("2", "3"): 1.5}),
        ("1 2\t3\n2 3\t4\n", {("1", "2"): 3, ("2", "3"): 4}),
        ("0 1 {}\n1 2 {}\n", {("0", "1"): 1, ("1", "2"): 1}),
        ("a,b,1500000123\n", {("a", "b"): 1500000123}),
    ],
)
def test_awkward_rows(file, text, expected):
    assert edges_of(read_network(file(text))) == expected


def test_arrow_and_the_tolerant_splitter_agree(file, monkeypatch):
    path = file('from,to,n\n"a,""x""", b ,1\n\n#1,"",2\n,,\nc,d,"1,200"\n')

    def outcome():
        with pytest.warns(NdmdndWarning, match="line 4 has no target"):
            return edges_of(read_network(path, skip_bad_rows=True))

    with monkeypatch.context() as patch:
        patch.delattr(delimited.Grid, "add_rows")
        by_arrow = outcome()
    monkeypatch.setattr(delimited, "_regular_columns", lambda *_: None)
    assert by_arrow == outcome() == {('a,"x"', "b"): 1, ("c", "d"): 1200}


@pytest.mark.parametrize("size", [1, 5, 12])
def test_rows_and_line_numbers_carry_across_blocks(file, monkeypatch, size):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", size)
    path = file('from,to\na,b\n\n"c\nd,e\nf",g\n# note\na,b\nh,\na,b\n')
    with pytest.warns(NdmdndWarning, match="line 9 has no target"):
        network = read_network(path, skip_bad_rows=True)
    assert edges_of(network) == {("a", "b"): 3, ("c\nd,e\nf", "g"): 1}


@pytest.mark.parametrize("kind", ["Directed", "Undirected"])
def test_snap_comments(file, kind):
    text = f"# {kind} graph: a.txt\n# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n"
    network = read_network(file(text))
    assert edges_of(network) == {("0", "1"): 1, ("1", "2"): 1}
    assert network.directed == (kind == "Directed")


def test_times_are_not_weights_unless_asked(file):
    path = file("1 2 1082040961\n1 2 1082155839\n")
    with pytest.warns(NdmdndWarning, match="Unix times"):
        assert read_network(path).total_weight == 2
    assert read_network(path, weight=3).total_weight == 1082040961 + 1082155839


def test_konect_sym_with_times(file):
    network = read_network(file("% sym positive\n% 2 2 2\n1 2  3\t100\n2 1  1\t200\n2 3\n"))
    assert not network.directed
    assert edges_of(network) == {("1", "2"): 4, ("2", "3"): 1}


def test_konect_bip_keeps_its_sides_apart(file):
    network = read_network(file("% bip unweighted\n1,1\n2,1\n"))
    assert edges_of(network) == {("left 1", "right 1"): 1, ("left 2", "right 1"): 1}


def test_gephi_type_column(file):
    text = "Source,Target,Type,Id,Weight\na,b,Undirected,0,2\nb,c,{},1,3\n"
    assert not read_network(file(text.format("undirected"))).directed
    mixed = file(text.format("Directed"))
    assert edges_of(read_network(mixed)) == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 3}
    assert read_network(mixed, directed=True).num_edges == 2


def test_joined_files_repeat_their_header(file):
    with pytest.warns(NdmdndWarning, match="repeating the header"):
        network = read_network(file("\ufeffsrc,dst\na,b\n\ufeffsrc,dst\nb,c\n"))
    assert list(network.nodes) == ["a", "b", "c"]


def test_options_override_what_is_found(file):
    assert edges_of(read_network(file("a:b\n"), separator=":")) == {("a", "b"): 1}
    assert read_network(file("from,to\na,b\n"), header=False).num_edges == 2
    guessed = read_network(file("cats,dogs\na,b\n"))
    assert guessed.num_edges == 2
    assert "header=True" in notes_of(guessed)
    assert read_network(file("cats,dogs\na,b\n"), header=True).num_edges == 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('Title\nsource,target\n"a\nb",c\n\nAcme, Inc,d\n', "Line 6 has more than the table's 2"),
        ('source,target\na,b\nc,"Acme\n', "Line 3 opens a quote"),
        ("a,b,oops\nb,c,1\nc,d,1\n", "Line 1 has an unreadable weight"),
        ("a,\nb,c\nc,d\n", "Line 1 has no target"),
        ("a\nb\n", "separator="),
        ("", "no rows"),
        ("# nothing\n", "no rows"),
        ("0 1 0 0 1\n" * 6, "If it is a matrix"),
        ('{"nodes": [], "title": ""}', "JSON"),
    ],
)
def test_refusals(file, text, expected):
    assert expected in refusal(file(text))
