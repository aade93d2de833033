"""The search box, the menus and the things that fold."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.site import SITE

CHAPTER = SITE / "book/part1/03-error-of-a-total.html"
expect.set_options(timeout=30_000)


@pytest.fixture
def page(visit):
    return visit(CHAPTER)


def test_front_door_leads_to_the_book(browser):
    page = browser.new_page(offline=True)
    page.goto((SITE / "index.html").as_uri())
    expect(page).to_have_url(re.compile("book/index.html"))
    page.close()


def test_search_finds_a_chapter(page):
    page.locator(".search-button__button:visible").last.click()
    box = page.locator("#pst-search-dialog input")
    box.fill("total")
    box.press("Enter")
    page.locator(f"ul.search a[href*='{CHAPTER.name}']").first.click()
    expect(page).to_have_url(re.compile(CHAPTER.name))


def test_menu_leads_to_another_chapter(page, device):
    if device == "phone":
        page.locator(".primary-toggle:visible").click()
    page.locator(".bd-links a[href*='04-old-friends']:visible").click()
    expect(page.locator("article h1")).to_have_text(re.compile(r"^4\. "))


def test_contents_lead_to_a_section(page, device):
    if device == "phone":
        page.locator(".secondary-toggle:visible").click()
    link = page.locator(".toc-h2 > a:visible").last
    section = page.locator(link.get_attribute("href"))
    link.click()
    expect(section).to_be_in_viewport()


def test_download_menu_offers_the_notebook(page):
    page.locator(".dropdown-download-buttons > button").click()
    expect(page.locator("a[href$='.ipynb']")).to_be_visible()


def test_solution_unfolds(page):
    solution = page.locator(".solution.dropdown").first
    folded = solution.bounding_box()["height"]
    solution.locator("button.toggle-button").click()
    expect(solution.locator("section")).to_be_visible()
    assert solution.bounding_box()["height"] > folded


def test_dark_mode_follows_the_system(page):
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
