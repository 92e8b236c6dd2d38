"""The account of what `build` read."""

from gbpmodels.cli.views.terminal import print_table
from gbpmodels.landscape.instance import Instance
from gbpmodels.landscape.provenance import provenance


def print_account(instance: Instance) -> None:
    rows = [
        [
            *(file["flag"], file["file"], f"{file['read']:,}", f"{file['used']:,}"),
            "\n".join(f"{count:,} with {reason}" for reason, count in file["skipped"].items()),
        ]
        for file in provenance(instance)["inputs"]
    ]
    print_table(["input", "file", ">read", ">used", "skipped"], rows, errors=True)
