// A visit's work package: its man-hours against the cap, its skills and access, and each task with its reason.
//
// A package is { manHours, cap, labour: [[skill, manHours]], access: [name], tasks }, and each of its tasks is
// { component, title, action, reason, due, yield, manHours, cost }, with optional date, hours, skill and access.
//
// Options:
//   componentCell(task)  the node that names a task, in place of plain text
//   highlight(task)      whether to mark a task and list it first
//   narrow               one task to a block, for a side panel
Views.workPackage = (parent, workPackage, options = {}) => {
  const { element, number } = Views;
  const PAGE = 100;
  const SEARCHABLE_FROM = 12;
  const { manHours, cap, labour, access } = workPackage;
  const isMarked = options.highlight ?? (() => false);
  const tasks = d3.sort(workPackage.tasks, (task) => !isMarked(task), (task) => task.due ?? "9999");
  const percent = (share) => (share === null ? "" : `${Math.round(100 * share)}%`);

  function name(task) {
    const text = options.componentCell?.(task) ?? task.component;
    return element(isMarked(task) ? "mark" : "b", {}, text);
  }

  function block(task) {
    const action = task.action === "do" ? "" : task.action;
    const title = element("span", { className: "mp-quiet" }, [action, task.title].filter(Boolean).join(", "));
    const reason = element("div", { className: "mp-reason" }, task.reason + (task.due ? `, due ${task.due}` : ""));
    return element("div", {}, name(task), " ", title, reason);
  }

  const has = (key) => tasks.some((task) => task[key] && task[key] !== "do");
  const yieldColumn = ["Yield", (task) => percent(task.yield), true];
  const manHoursColumn = has("manHours") && [options.narrow ? "MH" : "Man-hours", (task) => number(task.manHours), true];
  const wideColumns = [
    [has("action") ? "Component" : "Task", name],
    has("title") && ["Title", (task) => task.title],
    has("action") && ["Action", (task) => task.action],
    ["Reason", (task) => task.reason],
    has("skill") && ["Skill", (task) => task.skill],
    has("access") && ["Access", (task) => task.access],
    has("date") && ["Date", (task) => task.date, true],
    ["Due", (task) => task.due ?? "", true],
    yieldColumn,
    manHoursColumn,
    ["Cost", (task) => number(task.cost), true],
    has("hours") && ["Ground hours", (task) => number(task.hours), true],
  ];
  const columns = (options.narrow ? [["Task and reason", block], yieldColumn, manHoursColumn] : wideColumns).filter(Boolean);

  const search = element("input", { type: "search", placeholder: "Find in this visit", ariaLabel: "Find in this visit" });
  const list = element("div", { className: "mp-tasks" });
  function listTasks(most) {
    const wanted = search.value.trim().toLowerCase();
    const found = tasks.filter((task) => `${task.component} ${task.title} ${task.reason}`.toLowerCase().includes(wanted));
    list.replaceChildren(Views.table(columns, found.slice(0, most)));
    if (found.length <= most) return;
    list.append(element("button", { type: "button", onclick: () => listTasks(Infinity) }, `Show all ${number(found.length)}`));
  }
  search.addEventListener("input", () => listTasks(PAGE));
  listTasks(PAGE);

  const parts = [];
  if (cap !== null) {
    const meter = element("div", { className: manHours > cap + 1e-6 ? "mp-meter mp-full" : "mp-meter" });
    meter.style.setProperty("--share", `${Math.min(100, (100 * manHours) / (cap || 1))}%`);
    const share = cap ? ` (${percent(manHours / cap)})` : "";
    parts.push(element("p", {}, `${number(manHours)} of ${number(cap)} man-hours${share}`), meter);
  } else if (manHours) {
    parts.push(element("p", {}, `${number(manHours)} man-hours`));
  }
  const chips = labour.map(([skill, hours]) => element("span", {}, `${skill || "no skill stated"} `, element("b", {}, number(hours))));
  if (chips.length) parts.push(element("p", { className: "mp-chips" }, chips));
  if (access.length) {
    const summary = element("summary", {}, `Access: ${number(access.length)} to open`);
    parts.push(element("details", {}, summary, access.join(", ")));
  }
  if (tasks.length >= SEARCHABLE_FROM) parts.push(search);
  parent.classList.add("mp-package");
  parent.replaceChildren(...parts, list);
};
