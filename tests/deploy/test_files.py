"""Each validator accepts the shipped files, and refuses a spoiled copy."""

import os
import re
import shlex
import shutil
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_worker.tasks import QUEUES
from tests.deploy.tools import (
    DEPLOY,
    PATH,
    ROOT,
    composed,
    fails,
    filled_in_copy,
    passes,
    proxy_command,
    spoil,
)

pytestmark = pytest.mark.deploy

SECRETS = ("ATTRIBID_DATABASE_URL", "ATTRIBID_REDIS_URL", "ATTRIBID_SECRET_KEY")


@pytest.fixture
def copy(tmp_path):
    return filled_in_copy(tmp_path)


def pods():
    for file in sorted((DEPLOY / "kubernetes").glob("*.yaml")):
        for document in yaml.safe_load_all(file.read_text()):
            if template := document.get("spec", {}).get("template"):
                yield document["metadata"]["name"], template["spec"]


def test_hadolint_accepts_the_dockerfile(copy):
    passes("hadolint", copy / "Dockerfile")
    spoil(copy / "Dockerfile", "USER 10001:10001", "USER root")
    assert "DL3002" in fails("hadolint", copy / "Dockerfile")


@pytest.mark.timeout(1200)
def test_the_build_stage_installs_a_working_command_from_what_it_copies(tmp_path):
    stage = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "").split("\nFROM ")[1]
    admitted = (ROOT / ".dockerignore").read_text().splitlines()
    source = tmp_path / "source"
    source.mkdir()
    for line in re.findall(r"^COPY (.*)", stage, re.M):
        *names, target = line.split()
        for name in names:
            assert f"!{name}" in admitted
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, source / target
            )
    [script] = re.findall(r"^RUN (.*)", stage, re.M)
    script = script.replace("/opt/attribid", shlex.quote(str(tmp_path)))
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{PATH}"}
    passes("sh", "-c", script, cwd=source, env=env, seconds=1000)
    shutil.rmtree(source)
    assert "--only" in passes(str(tmp_path / ".venv/bin/attribid"), "worker", "--help", cwd="/")


def test_the_compose_file_follows_the_compose_schema(copy):
    check = "check-jsonschema", "--builtin-schema", "vendor.compose-spec", copy / "compose.yaml"
    passes(*check)
    spoil(copy / "compose.yaml", "read_only:", "readonly:")
    assert "readonly" in fails(*check)


@pytest.mark.parametrize("name", ["POSTGRES_PASSWORD", "REDIS_PASSWORD", "ATTRIBID_SECRET_KEY"])
def test_compose_refuses_a_secret_left_as_in_the_example(copy, name):
    assert f"\n{name}=\n" in (copy / "compose.env.example").read_text()
    (copy / ".env").write_text(re.sub(f"{name}=.*", f"{name}=", (copy / ".env").read_text()))
    said = fails("docker-compose", "--file", "compose.yaml", "config", cwd=copy)
    assert "set it in .env" in said


@pytest.mark.parametrize("name", SECRETS)
@pytest.mark.parametrize("is_empty", [False, True])
def test_no_process_starts_without_a_secret(name, is_empty):
    env = {each: "given" for each in SECRETS if each != name} | ({name: ""} if is_empty else {})
    assert f"{name}: is missing or empty" in fails("sh", DEPLOY / "start.sh", "beat", env=env)


def test_nginx_accepts_its_configuration_but_not_one_host_name_or_no_key(copy, tmp_path):
    address = f"{LOOPBACK}:{free_port()}"
    addresses = dict.fromkeys(("LISTEN", "RFQ_REPLICAS", "INTAKE_REPLICAS"), address)
    argv, env = proxy_command(copy, composed(copy)["proxy"], tmp_path, **addresses)
    env["ACCESS_LOG"] = "access.log"
    assert "test is successful" in passes(*argv, "-t", env=env)
    for long_name in ("a" * 48 + ".example", ".".join(["a" * 63] * 4)[:253]):
        assert "test is successful" in passes(*argv, "-t", env=env | {"RFQ_HOST": long_name})
    assert "must differ" in fails(*argv, "-t", env=env | {"RFQ_HOST": env["INTAKE_HOST"]})
    assert "absent.key" in fails(*argv, "-t", env=env | {"TLS_KEY": "absent.key"})
    spoil(copy / "nginx" / "nginx.conf.template", "proxy_buffering", "proxy_bufering")
    assert "unknown directive" in fails(*argv, "-t", env=env)


@pytest.mark.parametrize("version", ["1.30", "1.37"])
def test_the_manifests_follow_the_kubernetes_schemas(copy, version):
    files = sorted((copy / "kubernetes").glob("*.yaml"))
    check = "kubernetes-validate", "--strict", "--kubernetes-version", version
    assert "WARN" not in passes(*check, *files)
    spoil(copy / "kubernetes" / "intake.yaml", "readinessProbe", "readyProbe")
    assert "readyProbe" in fails(*check, copy / "kubernetes" / "intake.yaml")


def test_every_pod_is_confined_limited_and_probed_if_it_has_a_port():
    for name, pod in pods():
        [container] = pod["containers"]
        assert pod["securityContext"]["runAsNonRoot"], name
        assert container["securityContext"]["readOnlyRootFilesystem"], name
        assert container["resources"]["limits"].keys() == {"cpu", "memory"}, name
        assert "ports" not in container or {"livenessProbe", "readinessProbe"} <= container.keys()


def test_every_pod_of_attribid_gets_all_the_settings_and_needs_the_main_secrets():
    # The console reads ATTRIBID_SMTP_URL too: without it, an admin may sign in as a colleague.
    sources = [{"configMapRef": {"name": "attribid"}}, {"secretRef": {"name": "attribid"}}]
    containers = {name: pod["containers"][0] for name, pod in pods() if name != "attribid-proxy"}
    assert "attribid-rfq" in containers
    for name, container in containers.items():
        assert container["envFrom"] == sources, name
        assert set(SECRETS) <= {each["name"] for each in container["env"]}, name


def test_kubernetes_and_systemd_run_the_commands_and_the_release_that_compose_does(copy):
    def unaddressed(words):
        return re.sub(r" --(host|port) \S+", "", " ".join(words))

    image = "attribid:" + tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    expected = {
        tuple(each["command"]) for each in composed(copy).values() if each["image"] == image
    }
    containers = [pod["containers"][0] for _, pod in pods()]
    assert {tuple(each["args"]) for each in containers if each["image"] == image} == expected

    started = set()
    for unit in re.findall(r"attribid-\S+", (DEPLOY / "systemd" / "attribid.target").read_text()):
        instance = unit.removesuffix(".service").partition("@")[2]
        text = (DEPLOY / "systemd" / unit.replace(f"@{instance}", "@")).read_text()
        if command := re.search(r"^ExecStart=.*/deploy/start.sh (.*)", text, re.M):
            started.add(unaddressed(command[1].replace("%i", instance).split()))
    assert started == set(map(unaddressed, expected))


def test_a_worker_runs_for_every_kind_of_queue(copy):
    commands = [each.get("command", []) for each in composed(copy).values()]
    assert {each[2] for each in commands if each[:2] == ["worker", "--only"]} == set(QUEUES)


def test_systemd_finds_no_fault_in_the_units(copy):
    units = [*(copy / "systemd").glob("*.service"), copy / "systemd" / "attribid.target"]
    assert "attribid" not in passes("systemd-analyze", "verify", *units)
    spoil(copy / "systemd" / "attribid-beat.service", "ExecStart=", "ExecStrat=")
    assert "ExecStrat" in fails("systemd-analyze", "verify", *units)


@pytest.mark.parametrize("name", sorted(each.name for each in DEPLOY.glob("systemd/*.service")))
def test_systemd_rates_the_exposure_of_a_unit_at_2_of_10_or_less(copy, name):
    check = "systemd-analyze", "security", "--offline=true", "--threshold=20"
    passes(*check, copy / "systemd" / name)
    spoil(copy / "systemd" / name, "DynamicUser=yes", "")
    assert "Overall exposure level" in fails(*check, copy / "systemd" / name)


def test_promtool_accepts_the_scrape_example_and_its_rules(copy):
    check = "promtool", "check", "config", copy / "prometheus" / "prometheus.yaml"
    assert "rules found" in passes(*check)
    spoil(copy / "prometheus" / "alerts.yaml", "max(", "most(")
    assert "most" in fails(*check)


RFQ, INTAKE = 'up{job="attribid-rfq",instance="a"}', 'up{job="attribid-intake",instance="a"}'
REQUESTS = 'attribid_request_seconds_count{job="attribid-rfq",status="%d"}'
HEALTHY = {
    RFQ: "1x70",
    INTAKE: "1x70",
    'up{job="attribid-intake",instance="b"}': "1x70",
    "attribid_intake_age_seconds": "0.2x70",
    "attribid_sweep_age_seconds": "0.25x70",
    "attribid_overdue_seconds": "0.1x70",
    "attribid_failing_lots": "0x70",
    'attribid_close_lateness_seconds{quantile="0.99"}': "0.3x70",
    'attribid_close_lateness_seconds{quantile="1.0"}': "5x70",
    "attribid_outbox_depth": "0x30 5x39",
    "attribid_plan_wait_seconds": "600x70",
    "attribid_unplaced_orders": "0x70",
    "attribid_waiting_requests": "2000x70",
    REQUESTS % 200: "0+1000x70",
    REQUESTS % 503: "0+1x70",
}
#: What differs from a healthy hour, and the alerts that fire at its end.
TROUBLES = [
    ({}, []),
    ({INTAKE: "0x70"}, ["ReplicaDown"]),
    ({RFQ: "0x70"}, ["ReplicaDown", "ServiceDown"]),
    (dict.fromkeys(HEALTHY, "_x70"), ["ServiceDown"]),
    ({"attribid_intake_age_seconds": "0+60x70"}, ["DeadlinesHeld"]),
    ({"attribid_sweep_age_seconds": "0+60x70"}, ["SweepsStopped"]),
    ({"attribid_overdue_seconds": "0+60x70"}, ["LotOverdue"]),
    ({"attribid_failing_lots": "1x70"}, ["LotsFailing"]),
    ({'attribid_close_lateness_seconds{quantile="0.99"}': "3x70"}, ["ClosesLate"]),
    ({"attribid_outbox_depth": "1x70"}, ["OutboxStuck"]),
    ({"attribid_plan_wait_seconds": "0+60x70"}, ["PlansWaiting"]),
    ({"attribid_unplaced_orders": "1x70"}, ["OrdersRefused"]),
    ({REQUESTS % 503: "0+50x70"}, ["ServerErrors"]),
    ({"attribid_waiting_requests": "9000x70"}, ["NearWaitingLimit"]),
]


def test_each_alert_fires_on_its_own_trouble_and_no_other(copy):
    def case(changed, alerts):
        series = [{"series": name, "values": each} for name, each in (HEALTHY | changed).items()]
        firing = {
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": "65m",
            "exp_samples": [
                {"labels": f'{{alertname="Attribid{name}"}}', "value": 1} for name in alerts
            ],
        }
        return {"interval": "1m", "input_series": series, "promql_expr_test": [firing]}

    rules, cases = copy / "prometheus" / "alerts.yaml", copy / "prometheus" / "cases.yaml"
    covered = {name for _, alerts in TROUBLES for name in alerts}
    assert covered == set(re.findall(r"alert: Attribid(\w+)", rules.read_text()))
    tests = [case(*each) for each in TROUBLES]
    cases.write_text(yaml.safe_dump({"rule_files": [rules.name], "tests": tests}))
    passes("promtool", "test", "rules", cases)
    spoil(rules, "> 8000", "> 80000")
    assert "AttribidNearWaitingLimit" in fails("promtool", "test", "rules", cases)
