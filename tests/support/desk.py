"""A programme small enough to judge by hand, a client for the page's operations, and a browser."""

import base64
import json
from datetime import date, timedelta

START = date(2027, 1, 4)
SECOND = "<img src=x onerror=alert(1)>"  # an aircraft's id
TITLE = "<script>alert(2)</script> Wash"


def day(number):
    return (START + timedelta(days=number)).isoformat()


# Both tasks are due on day 30, and the horizon ends on day 50: one visit covers it if it falls on days 20 to 30.
# A hangar visit costs 1,000, a line stop 100, and the two tasks 50 together. Only the wash may be done on the line.
CONFIG = {
    "horizon": {"start": day(0), "periods": 50},
    "aircraft": [{"id": "A1", "hours_per_day": 10}, {"id": SECOND, "hours_per_day": 10}],
    "tasks": "tasks.csv",
    "status": "new",
    "labour_rate": 10,
    "visits": [{"name": "line", "cost": 100}, {"name": "hangar", "cost": 1000, "uses": {"bay": 1}}],
    "resources": {"bay": {"capacity": 1}},
    "objective": {"end_of_horizon": "free"},
    "solver": {"method": "ga", "bound": True, "workers": 1},
}
FILES = {
    "plan.yaml": json.dumps(CONFIG, indent=1),
    "tasks.csv": f"task,title,interval,man_hours,visits\nwash,{TITLE},30 DY,2,\ngear,Gear,300 FH,3,hangar\n",
}
SCHEDULE = "date,aircraft,component,action,visit\n" + "".join(
    f"{day(number)},{aircraft},{task},do,hangar\n"
    for aircraft, number in (("A1", 22), (SECOND, 25))
    for task in ("wash", "gear")
)
LOAD_SCHEDULE = {"type": "load_schedule", "name": "own.csv", "base64": base64.b64encode(SCHEDULE.encode()).decode()}

# A tracking system's due list, and that of two weeks later. No rule knows the header of the man-hours.
_HEADERS = "Reg,Task No,Interval,Next Due,Next Due FH,Total Hours,Aufwand,As Of\n"
EXPORT = _HEADERS + (
    f"A1,gear,300 FH,,5100,5000,3,{day(0)}\nA1,wash,30 DY,{day(25)},,5000,2,{day(0)}\n"
    f"A2,gear,500 FH,,7400,7000,3,{day(0)}\nA2,AD-1,,{day(45)},,7000,1,{day(0)}\n"
)
FRESH_EXPORT = _HEADERS + (
    f"A1,gear,300 FH,,5100,5150,3,{day(14)}\nA1,wash,30 DY,{day(25)},,5150,2,{day(14)}\n"
    f"A2,gear,500 FH,,7400,7140,3,{day(14)}\nA2,SB-9,,{day(33)},,7140,1,{day(14)}\n"
)


def move(visit, period):
    return {"type": "move_visit", "visit": visit, "period": period}


class Tab:
    """One browser tab's view of a scenario: it sends the revision that it saw last."""

    def __init__(self, service, scenario=None):
        self._service = service
        if scenario is None:
            scenario = self.open({"config": "plan.yaml", "files": FILES}).json()["id"]
        self.id = scenario
        self.reload()

    def open(self, body):
        return self._service.http.post(f"{self._service.address}/desk/projects", json=body)

    def reload(self):
        self.seen = self._service.http.get(f"{self._service.address}/desk/scenarios/{self.id}").json()
        return self.seen

    def send(self, method, operation, body=None, **options):
        address = f"{self._service.address}/desk/scenarios/{self.id}/{operation}".rstrip("/")
        answer = self._service.http.request(
            method, address, params={"revision": self.seen["revision"]}, json=body, **options
        )
        if answer.status_code == 200 and operation.startswith(("edits", "history")):
            self.seen = answer.json()
        return answer

    def edit(self, edit):
        return self.send("POST", "edits", {"edit": edit})

    @property
    def starts(self):
        return self.seen["timeline"]["visits"]["first"]


def laptop_page(browser, address):
    """A page at a laptop's size. `page.troubles` gathers script errors, alerts and requests to other addresses."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(300_000)
    troubles = page.troubles = []
    own = (address, f"blob:{address}", "data:")
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("console", lambda message: "Content Security Policy" in message.text and troubles.append(message.text))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(own) or troubles.append(request.url))
    return page


def hold_visit(page, visit, pixels, part="rect"):
    """Press on a visit and drag it sideways, without letting go."""
    box = page.locator(f'#timeline [data-visit="{visit}"] {part}').first.bounding_box()
    x = box["x"] + box["width"] / 2
    y = box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + pixels, y, steps=2)
