"""The memory that control groups leave, read from made-up trees of their files."""

from maintplan.optimizer.milp.memory import room_in_groups


def process_in(tmp_path, groups, mounts):
    (tmp_path / "cgroup").write_text(groups)
    lines = [f"40 36 0:36 {root} {tmp_path / at} rw,relatime - {system}" for root, at, system in mounts]
    (tmp_path / "mountinfo").write_text("\n".join(["1 0 8:1 / / rw - ext4 /dev/sda rw", *lines]))
    return tmp_path


def group(folder, **files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / f"memory.{name}").write_text(f"{text}\n")


def test_a_group_further_up_limits_a_process_whose_own_has_no_limit(tmp_path):
    process = process_in(tmp_path, "0::/user/job\n", [("/", "unified", "cgroup2 cgroup2 rw")])
    group(tmp_path / "unified/user/job", max="max", current=100, stat="anon 100")
    group(tmp_path / "unified/user", max=1000, current=900, stat="anon 600\ninactive_file 250\nactive_file 50")
    assert room_in_groups(process) == [400], "cached files give way, and the other processes' memory does not"


def test_version_1_in_a_container_that_sees_only_its_own_part(tmp_path):
    mounts = [("/docker/ab", "cpu", "cgroup cgroup rw,cpu"), ("/docker/ab", "memory", "cgroup cgroup rw,memory")]
    process = process_in(tmp_path, "5:cpu:/other\n4:memory:/docker/ab/inner\n0::/\n", mounts)
    group(tmp_path / "memory/inner", limit_in_bytes=700, usage_in_bytes=200, stat="total_inactive_file 0")
    group(tmp_path / "memory", limit_in_bytes=500, usage_in_bytes=520, stat="inactive_file 1\ntotal_inactive_file 70")
    assert room_in_groups(process) == [500, 50]


def test_a_system_without_groups_has_no_such_limit(tmp_path):
    assert room_in_groups(tmp_path) == []
