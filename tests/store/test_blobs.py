from random import Random

from gasday.store import blobs


def test_any_bytes_come_back_and_a_nearly_equal_file_shares_most_pieces(gasday):
    draw = Random(1)
    lines = [f"{number:08},{draw.random()}\n".encode() for number in range(60_000)]
    first, second = b"".join(lines), b"".join([*lines[:100], b"an added line\n", *lines[100:]])

    with gasday.open() as site, site.database.write() as tx:
        for data in (first, b"", bytes(1 << 20), draw.randbytes(1 << 19)):
            assert b"".join(blobs.fetch(tx, blobs.keep(tx, [data]))) == data
        pieces = tx.value("SELECT count(*) FROM chunks")
        assert b"".join(blobs.fetch(tx, blobs.keep(tx, [second]))) == second
        assert pieces > 50
        assert tx.value("SELECT count(*) FROM chunks") - pieces <= 2
