import pytest

from benchmarks.pages import spread, table, with_section
from benchmarks.registry import PAGE, SECTION, registry_table


def test_a_section_is_replaced_and_the_rest_of_the_page_kept():
    page = with_section(with_section("# Page\n", "a", "old"), "b", "other") + "Last.\n"
    assert with_section(page, "a", "new") == page.replace("old", "new")
    with pytest.raises(ValueError, match="end a"):
        with_section("<!-- begin a -->\nprose", "a", "new")


def test_figures_read_as_markdown():
    assert [spread(values, 1) for values in ([], [2], [1, 3])] == ["n/a", "2.0", "2.0 ± 1.4"]
    assert table(["a"], [["|x|"]]) == "| a |\n| --- |\n| \\|x\\| |"


def test_the_table_of_algorithms_is_current():
    page = PAGE.read_text("utf-8")
    assert page == with_section(page, SECTION, registry_table()), (
        "run `python -m benchmarks.registry`"
    )
