import pytest
from playwright.sync_api import expect

from explorer.cli import main
from sample_data import FILES
from tests.support.data import as_csv, generated


def test_refit_contraction_and_impossible_requests(explorer):
    page, counts = explorer.page, explorer.counts("right")
    explorer.choose("Data", "Rodent skulls (22)")
    explorer.wait_for_trees(22)
    explorer.type_value("right", "0.95")
    expect(counts).to_contain_text("6 live")
    counts.get_by_text("Refit to").click()
    expect(page.locator(".compare")).to_contain_text("0.24")
    explorer.method("right", "Contraction")
    expect(page.locator(".compare")).to_contain_text("Right: Contraction")
    expect(explorer.pane("right")).to_contain_text("more ancestorsfewer")
    explorer.type_value("right", "30")
    expect(page.locator(".compare")).to_contain_text("0.124")
    explorer.type_value("right", "5")
    expect(page.get_by_role("alert")).to_contain_text("from 22 to 42")
    explorer.method("right", "Exact (additive data)")
    expect(page.get_by_role("alert")).to_contain_text("No tree fits exactly")
    expect(explorer.pane("right").locator("select").first).to_have_value("contract")
    page.locator(".marks select").select_option(label="Bootstrap support")
    expect(page.get_by_text("A matrix of distances has none")).to_be_visible()
    expect(counts).to_contain_text("30 nodes")
    page.locator(".marks select").select_option(label="Match in the other tree")
    explorer.until("left", "new Set(tree.scene.shade).size > 2")
    # Of the 12 contracted edges, the 2 that made an ancestor parted off a single object.
    expect(page.locator(".likeness")).to_contain_text("10 splits in only one tree")


def test_a_click_on_the_chart_loads_that_tree(explorer):
    explorer.tab("Trade-off")
    explorer.page.wait_for_function("model('line-3')?.data.nodes.length")
    expect(explorer.page.locator(".trade-off")).not_to_contain_text("Filling in")
    points = explorer.data("line-0")
    explorer.page.mouse.click(
        *explorer.to_screen("trade-off", points["nodes"][1:2], points["stress"][1:2])[0]
    )
    expect(explorer.counts("right")).to_contain_text(f"{points['nodes'][1]} nodes")
    explorer.tab("Matrix")
    expect(explorer.page.locator(".matrix")).to_contain_text("no tree fits exactly")


def test_the_clades_table_is_the_command_lines(explorer, capsys):
    page = explorer.page
    explorer.choose("Data", "Fly DNA, aligned (13)")
    explorer.wait_for_trees(13)
    explorer.tab("Clades")
    explorer.choose("Edges and support", "Bootstrap support")
    expect(page.locator(".clades tr").nth(1).locator("td").nth(4)).not_to_be_empty()
    assert main(["clades", str(FILES / "flies13.fasta"), "--auto", "--support", "bootstrap"]) == 0
    assert explorer.download("Download the table")[1].decode() == capsys.readouterr().out
    page.locator(".clades tr").nth(1).click()
    expect(page.locator(".hits")).to_contain_text("objects selected")
    explorer.until("left", "tree.detail.labels.some(({text}) => text === 'No. 1')")


@pytest.mark.parametrize(
    ("kind", "count"), [("zeros", 1), ("points", 2), ("zeros", 6), ("equal", 9)]
)
def test_every_tab_takes_degenerate_data(explorer, saved, kind, count):
    page = explorer.page
    explorer.upload(saved(as_csv(generated(kind, count))))
    explorer.wait_for_trees(count)
    explorer.method("right", "Contraction")
    page.locator(".marks select").select_option(label="Match in the other tree")
    expect(page.locator(".likeness")).to_contain_text("Robinson")
    explorer.tab("Trade-off")
    page.wait_for_function("model('line-3')?.data.nodes.length")
    explorer.tab("Clades")
    expect(page.locator(".clades")).to_contain_text("around")
    explorer.tab("Matrix")
    expect(page.locator(".matrix")).to_contain_text("ultrametric")
    expect(page.get_by_role("alert")).to_have_count(0)
