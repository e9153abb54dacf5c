import os
import threading
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trawlwing.errors import InputError
from trawlwing.files.atomic import write_atomically
from trawlwing.files.text import decode_text, read_text

KOREAN, NORWEGIAN = 'name = "제1 동해호 중층망"\nwarp = 3\n', 'name = "Måløy Ærø 4°"\nwarp = 3\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((KOREAN, name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp949")),
        (NORWEGIAN, "cp1252"),
    ],
)
def test_any_encoding_and_line_end_give_the_same_text(text, encoding, line_end):
    assert decode_text(text.replace("\n", line_end).encode(encoding), "a") == text


NAMES = {
    "cp1252": "Måløy|æøå|äöüß|Guðrún Þorkelsdóttir|CONCEIÇÃO|à côté|15 °C|24°±1°|“Sea Star” – €300|————",
    "cp949": "트롤|오징어|①번 그물|수온 12℃|제3 東海호|釜山 공동어시장|똠방각하",
    "cp1251": "трал|Трал|ТРАЛ|тест|Судно №5|глубина, м|БМРТ Север|Київ",
    "gbk": "拖网|中层拖网|渔船|舟山|鲁荣渔 123|曳纲长度|中層拖網漁船",
}  # fmt: skip


@pytest.mark.parametrize("encoding", NAMES)
@pytest.mark.parametrize("rows", [0, 20_000])
def test_one_name_among_numbers_is_enough_to_tell_the_code_page(encoding, rows):
    numbers = "3.5,600,120\n" * rows
    texts = [f'rig = "{name}.toml"\n' for name in NAMES[encoding].split("|")]
    texts.append("".join(texts))
    found = [decode_text((numbers + text).encode(encoding), "a").removeprefix(numbers) for text in texts]
    assert found == texts


def test_korean_with_a_cut_letter_is_still_korean():
    assert decode_text(KOREAN.encode("cp949") + b"# \xb0", "a").startswith(KOREAN)


@given(st.binary(max_size=40))
def test_any_bytes_are_text_or_are_refused(data):
    with suppress(InputError):
        assert "\0" not in decode_text(data, "a")


def test_a_stray_byte_does_not_change_the_encoding():
    assert decode_text(NORWEGIAN.encode() + b"# \xff", "a").startswith(NORWEGIAN)


def test_a_guessed_code_page_is_announced(caplog):
    decode_text(KOREAN.encode("cp949"), "rig.toml")
    assert "rig.toml is not UTF-8, and was read as Korean" in caplog.text


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (b"PK\3\4rest", "Save it as CSV"),
        (b"\x89PNG\0\0\1", "not a text file"),
        (b"\xff\xfea", "damaged"),
        (b"x" * 99, "larger"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, data, problem):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=problem):
        read_text(tmp_path / "a", max_bytes=50)


@pytest.mark.parametrize(
    ("name", "problem"), [("gone", "no such file"), (".", "is a directory"), ("a\\b", "folders with /")]
)
def test_a_path_that_cannot_be_read(tmp_path, name, problem):
    with pytest.raises(InputError, match=problem):
        read_text(tmp_path / name)


def test_a_pipe_is_read_within_the_limit(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=["x" * 99], daemon=True).start()
    with pytest.raises(InputError, match="larger"):
        read_text(tmp_path / "pipe", max_bytes=50)


def test_saving_keeps_the_mode_and_the_link(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(mode=0o600)
    link.symlink_to(real)
    write_atomically(link, "새")
    assert (link.is_symlink(), real.read_bytes().decode(), real.stat().st_mode & 0o777) == (True, "새", 0o600)


def test_a_failed_or_refused_save_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a"
    path.write_text("old")
    with pytest.raises(InputError, match="already exists"):
        write_atomically(path, "new", overwrite=False)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_atomically(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
