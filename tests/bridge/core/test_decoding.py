import pytest

from bridge.core.decoding import read_text


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "file").write_bytes(f"c = 1{ending}# µF{ending}".encode(encoding))
    assert read_text(tmp_path / "file") == "c = 1\n# µF\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a\n\xb5F", "line 2 is not UTF-8"),
        (b"\xff\xfea\0b", "not valid UTF-16"),
        (b"SQLite format 3\0", "not a text file"),
        (b"a" * 101, "over the limit of 100 bytes"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, data, message):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(ValueError, match=f"file: .*{message}"):
        read_text(tmp_path / "file", limit=100)
