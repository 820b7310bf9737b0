"""Folders, lists of files and archives."""

import gzip
import io
import zipfile

import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.network import attributes_of
from tests.reading.formats.test_form_13f import information_table
from tests.reading.helpers import HOLDINGS, edges_of, read_aloud, refusal, zipped

FUNDS = {
    "North.csv": "Company,Percent\nAcme,12.5\nBolt,3\n",
    "South.tsv": "percent\tcompany\n40\tAcme\n",
}
INFORMATION_TABLE = information_table({"00123A104": 1200})


def written(folder, files):
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return [folder / name for name in files]


def test_each_file_is_a_holder(tmp_path):
    paths = written(tmp_path, FUNDS)
    written(tmp_path, {"README.md": "Funds", ".hidden": "x"})
    assert edges_of(read_network(paths)) == edges_of(read_network(tmp_path)) == HOLDINGS
    assert edges_of(read_network(*written(tmp_path, {"all.zip": zipped(FUNDS)}))) == HOLDINGS


@pytest.mark.parametrize(
    "files",
    [
        {"South.csv": "Issuer name,% held,Sector\nAcme,40,Tools\n"},
        {"South.csv": "Holder,Company,Percent\nSouth,Acme,40\n"},
        {"West.csv": "Company,Percent\n"},
        {"North.csv": "Acme,12.5\nBolt,3\n", "South.tsv": "Acme\t40\n"},
    ],
)
def test_files_that_differ_in_their_columns(tmp_path, files):
    kept = {"North.csv": FUNDS["North.csv"]} if "South.csv" in files else FUNDS
    written(tmp_path, kept | files)
    assert edges_of(read_aloud(tmp_path)[0]) == HOLDINGS


def test_each_file_is_a_company(tmp_path):
    acme, bolt = b"Holder,%\nNorth,12.5\nSouth,40\n", "Holder,%\nNorth,3\n"
    written(tmp_path, {"Acme.csv.gz": gzip.compress(acme), "Bolt.csv": bolt})
    assert edges_of(read_network(tmp_path)) == HOLDINGS


def test_dates_in_the_files_names_are_not_added_up(tmp_path):
    text = "Company,Percent\nAcme,{}\n"
    written(tmp_path, {"North_2024Q1.csv": text.format(60), "North_2024Q2.csv": text.format(62)})
    network, said = read_aloud(tmp_path)
    assert edges_of(network) == {("North", "Acme"): 62}
    assert "--as-of" in said


def test_a_fault_names_its_file(tmp_path):
    paths = written(tmp_path, FUNDS | {"West.csv": "Company,Percent\nAcme,-1\n"})
    assert "Line 2 of 'West' has a negative" in refusal(paths)
    assert "twice" in refusal([paths[0], str(paths[0])])
    written(tmp_path, {"West.csv": "from,to\na,b\n"})
    assert "different columns" in refusal(tmp_path)


def test_netzschleuder(file):
    files = {
        "edges.csv": "# source, target, weight\n0,1,2\n1,2,3\n",
        "nodes.csv": '# index, name, kind, _pos\n0,A,x,"array([1, 2])"\n1,B,y,\n2,C,x,\n3,D,y,\n',
        "gprops.csv": "# prop_name, value\nname,made up\n",
    }
    network = read_network(file(zipped(files)))
    assert (edges_of(network), network.num_nodes) == ({("A", "B"): 2, ("B", "C"): 3}, 4)
    assert attributes_of(network).to_dict("list") == {"kind": ["x", "y", "x", "y"]}
    assert "not declared" in refusal(file(zipped(files | {"edges.csv": "source,target\n0,9\n"})))


@pytest.fixture(params=["folder", "zip"])
def together(request, tmp_path, file):
    def pack(files):
        if request.param == "zip":
            return file(zipped(files))
        written(tmp_path, files)
        return tmp_path

    return pack


def test_what_spark_leaves_beside_its_parts(together):
    parts = {"part-00000.csv": "from,to\na,b\n", "part-00001.csv": "from,to\nb,c\n"}
    marks = ["_SUCCESS", "._SUCCESS.crc", "part-00000.csv.crc", "_committed_12", "part-00002.csv"]
    network = read_network(together(parts | dict.fromkeys(marks, "")))
    assert edges_of(network) == {("a", "b"): 1, ("b", "c"): 1}


@pytest.mark.parametrize(
    "name", ["Royalty Licenses.csv", "License Co.txt", "Readme.csv", ".406.csv"]
)
def test_a_fund_may_be_named_like_a_document(together, name):
    documents = ["LICENSE", "LICENSE.txt", "README", "LICENSE-MIT", "data_readme.txt"]
    prose = "Some Licence\n\nAnyone may use these rows, at no charge.\n"
    files = FUNDS | dict.fromkeys(documents, prose) | {name: "Company,Percent\nBolt,7\n"}
    assert edges_of(read_network(together(files))) == HOLDINGS | {(name[:-4], "Bolt"): 7}


def test_a_table_of_licences_is_passed_over_aloud(together):
    network, said = read_aloud(together(FUNDS | {"licenses.csv": "file,terms\nNorth.csv,free\n"}))
    assert edges_of(network) == HOLDINGS
    assert "'licenses.csv'" in said


def test_accents_that_macos_parts_from_their_letters(together):
    files = {"Cafe\u0301.csv": "Company,Percent\nAcme,1\n", "B.csv": "Company,Percent\nCafé,2\n"}
    assert edges_of(read_network(together(files))) == {("Café", "Acme"): 1, ("B", "Café"): 2}


@pytest.mark.parametrize("raw", ["Café".encode(), "Cafe\u0301".encode(), "Café".encode("cp437")])
def test_names_in_a_zip_without_the_flag_for_utf8(file, raw):
    stand_in = "x" * len(raw)
    content = zipped(FUNDS | {f"{stand_in}.csv": "Company,Percent\nBolt,7\n"})
    network = read_network(file(content.replace(stand_in.encode(), raw)))
    assert edges_of(network) == HOLDINGS | {("Café", "Bolt"): 7}


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_two_members_of_one_name(file):
    def twice(second):
        content = io.BytesIO(zipped({"e.csv": "from,to\na,b\n"}))
        with zipfile.ZipFile(content, "a") as archive:
            archive.writestr("e.csv", second)
        return file(content.getvalue())

    assert "two different files called 'e.csv'" in refusal(twice("from,to\nc,d\n"))
    assert edges_of(read_network(twice("from,to\na,b\n"))) == {("a", "b"): 1}


def test_a_submission_with_little_in_its_header(file):
    whole = f"<SEC-DOCUMENT>\nCOMPANY\xa0CONFORMED NAME:\tWEST LP\n<XML>{INFORMATION_TABLE}</XML>"
    assert edges_of(read_network(file(whole), weight="sshPrnamt")) == {("WEST LP", "00123A104"): 9}
