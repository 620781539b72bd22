"""What the browser tests do in the buyer's console."""


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def press_and_confirm(page, name):
    press(page, name)
    press(page.get_by_role("dialog"), name)


def signed_in(page, url, key):
    page.goto(f"{url}/sign-in")
    page.get_by_label("Key", exact=True).fill(key)
    press(page, "Sign in")
    page.wait_for_url(f"{url}/")
    return page
