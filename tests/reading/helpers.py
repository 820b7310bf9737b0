"""What the readers' tests share."""

import io
import warnings
import zipfile

from ndmdnd_jax import InputError, NdmdndWarning, read_network


def edges_of(network):
    return {(row.source, row.target): row.weight for row in network.to_frame().itertuples()}


def notes_of(network):
    return " ".join(network._notes)


def refusal(data, *columns, **options):
    """The message with which the input is refused, which must be one line."""
    try:
        network = read_network(data, *columns, **options)
    except InputError as error:
        message = str(error)
    else:
        raise AssertionError(f"Read {edges_of(network)} instead of refusing.")
    assert "\n" not in message
    return message


def read_aloud(data, *columns, **options):
    """The network, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NdmdndWarning)
        network = read_network(data, *columns, **options)
    return network, " ".join(str(warning.message) for warning in caught)


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", compression) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


HOLDINGS = {("North", "Acme"): 12.5, ("South", "Acme"): 40, ("North", "Bolt"): 3}
