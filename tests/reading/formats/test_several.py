"""Folders, lists of files and archives, and the SEC's 13F tables."""

import gzip

import pytest

from ndmdnd_jax import read_network
from ndmdnd_jax.network.network import attributes_of
from tests.reading.helpers import HOLDINGS, edges_of, read_aloud, refusal, zipped

FUNDS = {
    "North.csv": "Company,Percent\nAcme,12.5\nBolt,3\n",
    "South.tsv": "percent\tcompany\n40\tAcme\n",
}
INFORMATION_TABLE = (
    '<n:informationTable xmlns:n="urn:13f"><n:infoTable><n:nameOfIssuer>A &amp; B</n:nameOfIssuer>'
    "<n:cusip>00123a104</n:cusip><n:value>1200</n:value><n:shrsOrPrnAmt><n:sshPrnamt>9"
    "</n:sshPrnamt></n:shrsOrPrnAmt></n:infoTable></n:informationTable>"
)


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


def test_a_restated_13f_filing_replaces_the_first(file):
    tables = {
        "INFOTABLE.tsv": "ACCESSION_NUMBER,INFOTABLE_SK,NAMEOFISSUER,CUSIP,VALUE,SSHPRNAMT\n"
        "1-1,1,ACME,00123A104,999,1\n1-2,2,ACME,00123A104,12,1\n1-3,3,BOLT,04567E108,3,1\n"
        "2-1,4,Acme Inc,00123a104,40,1\n",
        "COVERPAGE.tsv": "ACCESSION_NUMBER,REPORTCALENDARORQUARTER,AMENDMENTTYPE,"
        "FILINGMANAGER_NAME\n"
        "1-1,31-DEC-2024,,North\n1-2,31-DEC-2024,RESTATEMENT,North\n"
        "1-3,31-DEC-2024,NEW HOLDINGS,North\n2-1,31-DEC-2024,,South\n",
        "SUBMISSION.tsv": "ACCESSION_NUMBER,FILING_DATE,CIK\n1-1,31-JAN-2025,1\n1-2,02-FEB-2025,1\n"
        "1-3,03-FEB-2025,1\n2-1,31-JAN-2025,2\n",
    }
    network = read_network(file(zipped({k: v.replace(",", "\t") for k, v in tables.items()})))
    expected = {("North", "00123A104"): 12, ("North", "04567E108"): 3, ("South", "00123A104"): 40}
    assert edges_of(network) == expected


def test_13f_filings_in_xml(tmp_path, file):
    paths = written(tmp_path, dict.fromkeys(["North.xml", "South.xml"], INFORMATION_TABLE))
    assert edges_of(read_network(paths)) == {
        (fund, "00123A104"): 1200 for fund in ("North", "South")
    }
    whole = f"<SEC-DOCUMENT>1.txt\nCOMPANY CONFORMED NAME:\tWEST LP\n<XML>{INFORMATION_TABLE}</XML>"
    assert edges_of(read_network(file(whole), weight="sshPrnamt")) == {("WEST LP", "00123A104"): 9}
