from benchmarks.pages import with_section
from benchmarks.registry import PAGE, SECTION, registry_table


def test_the_table_of_algorithms_is_current():
    page = PAGE.read_text("utf-8")
    assert page == with_section(page, SECTION, registry_table()), (
        "run `python -m benchmarks.registry`"
    )
