"""`attribid demo --web`, as its user meets it."""

import os
import re
import signal
import subprocess
import sys

from playwright.sync_api import expect


def test_the_user_wins_the_demo_with_the_printed_costs_and_the_monitor_shows_it(new_page):
    argv = [sys.executable, "-m", "attribid_cli", "demo", "--web"]
    env = os.environ | {"DISPLAY": "", "WAYLAND_DISPLAY": ""}
    with subprocess.Popen(argv, stdout=subprocess.PIPE, text=True, env=env) as demo:
        try:
            printed = ""
            for line in demo.stdout:
                printed += line
                if "Ctrl-C" in line:
                    break
            assert "you are Supplier 2" in printed
            room, monitor = new_page(), new_page()
            for page, link in zip((room, monitor), re.findall(r"http\S+", printed), strict=True):
                page.goto(link)
            assert monitor.url.endswith("/lots/car")
            room.get_by_role("link", name="Bid car").click()
            for cost, level in re.findall(r"(\d+)  car, (.+)", printed):
                room.get_by_label(f"Your cost of {level}").fill(cost)
            room.get_by_role("button", name="Hand my costs to the proxy").click()
            expect(room.locator("#standing")).to_contain_text("You won")
            expect(monitor.locator("main")).to_contain_text("awarded", ignore_case=True)
            for page in (room, monitor):
                page.close()
        finally:
            demo.send_signal(signal.SIGINT)
    assert demo.returncode == 0
