import os

import pytest
from ofmp_dashboard.state import store
from ofmp_dashboard.state.store import RUN, SITE, Shelf

from ofmp_core import OfmpError
from ofmp_core.cli import main


@pytest.fixture
def folder():
    return store.store_folder()


def put_in_order(shelf, keys, size):
    """Each a second after the last, since a file system's clock may be coarse."""
    for key in keys:
        for path in store.store_folder().glob("*/*"):
            os.utime(path, (path.stat().st_mtime - 1,) * 2)
        shelf.put(RUN, key, key, bytes(size))


def keys(shelf):
    return [entry.key for entry in shelf.entries(RUN)]


def test_a_browser_finds_its_own_things_and_no_others(folder):
    Shelf("../ann").put(RUN, "../../key", "Line\none", b"\n\x00content", summary="€3 M")
    (entry,) = Shelf("../ann").entries(RUN)
    assert (entry.title, entry.details) == ("Line\none", {"summary": "€3 M"})
    assert Shelf("../ann").read(entry) == b"\n\x00content"
    assert Shelf("../ann").entries(SITE) == Shelf("bob").entries(RUN) == []
    with pytest.raises(OfmpError, match="no longer kept"):
        Shelf("bob").read(entry)
    assert len(list(folder.glob("*/*"))) == 1


def test_the_fullest_shelf_gives_way_and_the_oldest_on_it(monkeypatch, folder):
    monkeypatch.setattr(store, "MOST_BYTES", 4500)
    monkeypatch.setattr(store, "LEAST_BYTES", 1)
    modest, greedy = Shelf("modest"), Shelf("greedy")
    put_in_order(modest, "a", 1000)
    put_in_order(greedy, "bcdefg", 1000)
    assert (keys(modest), keys(greedy)) == (["a"], ["g", "f", "e"])
    assert sum(path.stat().st_size for path in folder.glob("*/*")) <= 4500
    with pytest.raises(OfmpError, match="too large"):
        greedy.put(RUN, "h", "Huge", bytes(3000))


def test_a_shelf_holds_only_so_many(monkeypatch):
    monkeypatch.setattr(store, "MOST_EACH", 2)
    put_in_order(shelf := Shelf("ann"), "abc", 1)
    assert keys(shelf) == ["c", "b"]


def test_a_failed_write_leaves_the_old_thing_whole(monkeypatch, folder):
    def full(_):
        raise OSError(28, "No space left on device")

    (shelf := Shelf("ann")).put(RUN, "key", "Old", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OfmpError, match="No space"):
        shelf.put(RUN, "key", "New", b"new")
    assert shelf.read(shelf.find(RUN, "key")) == b"old"
    assert len(list(folder.glob("*/*"))) == 1


@pytest.mark.parametrize("damage", [b"", b"\xff\xfe", b"[1]\n", b'{"key": "a"}\n'])
def test_a_damaged_file_is_passed_over(folder, damage):
    (shelf := Shelf("ann")).put(RUN, "a", "A", b"")
    next(folder.glob("*/*")).write_bytes(damage)
    shelf.put(RUN, "b", "B", b"")
    assert keys(shelf) == ["b"]


def test_a_visitor_empties_their_shelf_and_the_command_empties_all(folder, monkeypatch, capsys):
    for name in ("ann", "bob", "cy"):
        Shelf(name).put(RUN, name, name, b"")
    (folder / "notes.txt").write_text("not ours")
    Shelf("ann").empty()
    assert (keys(Shelf("ann")), keys(Shelf("bob"))) == ([], ["bob"])
    monkeypatch.setattr("sys.argv", ["ofmp", "dashboard", "--forget"])
    with pytest.raises(SystemExit) as ended:
        main()
    assert not ended.value.code and "2 kept files" in capsys.readouterr().out
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]
