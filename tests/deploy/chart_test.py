import json
import re
import unittest

import api_server
import dashboards
from go_tools import CHART, helm, of_kind, render, selects, validated
from harness import CommandFailed, Json, Settings, call

ON: Json = {"enabled": True}
OFF: Json = {"enabled": False}
PLACED: Json = {"nodeSelector": {"pool": "fast"}, "podAnnotations": {"team": "a: b"},
                "tolerations": [{"key": "spot", "operator": "Exists"}],
                "affinity": {"podAntiAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": [
                    {"topologyKey": "kubernetes.io/hostname"}]}}}
EVERYTHING = {"job": {**ON, "model": "place p"}, "serviceMonitor": {**ON, "labels": {"release": "watch"}},
              "prometheusRule": {**ON, "labels": {"release": "watch"}}, "autoscaling": ON,
              "dashboards": {**ON, "annotations": {"grafana_folder": "Tokenwarp"}}}
LEAST = {"keys": {"existingSecret": "ours"}, "coordinator": {"persistence": OFF}, "node": {"replicas": 0},
         "podDisruptionBudget": OFF, "networkPolicy": OFF}
TUNED = {"image": {"repository": "registry.example/tokenwarp", "tag": "1", "pullSecrets": ["registry"]},
         "coordinator": {**PLACED, "checkpointEverySeconds": 0.5, "persistence": {"storageClass": "fast"},
                         "service": {"type": "LoadBalancer", "port": 17400, "annotations": {"own": "true"}}},
         "node": PLACED, "job": {**ON, **PLACED, "existingConfigMap": "shop", "args": ["--until", 1000000]},
         "podDisruptionBudget": {"maxUnavailable": "25%"},
         "networkPolicy": {"clients": [{"ipBlock": {"cidr": "192.0.2.0/24"}}], "monitoring": []}}
CLAIMED = {"fullnameOverride": "sim", "coordinator": {"persistence": {"existingClaim": "old"}}}

CORE = {"StatefulSet", "Deployment", "Service"}
USUAL = CORE | {"Secret", "PodDisruptionBudget", "NetworkPolicy"}
OPTIONAL = {"Job", "ConfigMap", "ServiceMonitor", "PrometheusRule", "HorizontalPodAutoscaler"}
CASES: list[tuple[str, Json, set[str]]] = [
    ("tokenwarp", {}, USUAL), ("lab", LEAST, CORE), ("lab", TUNED, USUAL | {"Job"}), ("lab", CLAIMED, USUAL),
    ("2027.a-release-with-the-longest-name-that-helm-allows", EVERYTHING, USUAL | OPTIONAL)]


def pods_in(objects: list[Json]) -> list[Json]:
    return [each["spec"]["template"] for each in objects if "template" in each.get("spec", {})]


def chosen_by(selector: Json, objects: list[Json]) -> list[Json]:
    return [each for each in objects if selects(selector, each["metadata"]["labels"])]


def names_of(objects: list[Json]) -> set[tuple[str, str]]:
    return {(each["kind"].lower(), each["metadata"]["name"]) for each in objects}


def install(existing: dict[str, Json]) -> Json:
    with api_server.serving(existing) as kubeconfig:
        release: Json = json.loads(helm("install", "lab", CHART, "--namespace=science", "--dry-run=server",
                                        "--disable-openapi-validation", "--take-ownership", "--output=json",
                                        values={}, kubeconfig=kubeconfig))
    return release


class Chart(unittest.TestCase):
    def test_lints_and_renders_valid_objects_under_several_sets_of_values(self) -> None:
        for release, values, kinds in CASES:
            with self.subTest(values):
                helm("lint", "--strict", CHART, values=values)
                objects = render(values, release)
                self.assertEqual({each["kind"] for each in objects}, kinds)
                self.assertEqual(len(names_of(objects)), len(objects))
                self.check_references(objects)

    def check_references(self, objects: list[Json]) -> None:
        pods = pods_in(objects)
        for service in of_kind("Service", objects):
            ports = [port["name"] for pod in chosen_by(service["spec"]["selector"], pods)
                     for port in pod["spec"]["containers"][0].get("ports", [])]
            self.assertIn(service["spec"]["ports"][0]["targetPort"], ports)
            self.assertEqual(service["spec"]["ipFamilies"], ["IPv4"])
        for owner in of_kind("Deployment", objects) + of_kind("StatefulSet", objects):
            self.assertEqual(chosen_by(owner["spec"]["selector"]["matchLabels"], pods),
                             [owner["spec"]["template"]])
        nodes, = of_kind("Deployment", objects)
        for budget in of_kind("PodDisruptionBudget", objects):
            self.assertEqual(budget["spec"]["selector"], nodes["spec"]["selector"])
            self.assertEqual(budget["spec"]["unhealthyPodEvictionPolicy"], "AlwaysAllow")

    def test_gives_the_coordinator_its_limits_as_whole_numbers(self) -> None:
        objects = render({"coordinator": {"maxMessageSizeMB": 7, "maxJobs": 2_000_000, "maxLosses": 0}})
        container, = pods_in(of_kind("StatefulSet", objects))[0]["spec"]["containers"]
        self.assertEqual({each["name"]: each["value"] for each in container["env"] if "MAX" in each["name"]},
                         {"TOKENWARP_MAX_MESSAGE_SIZE": "7", "TOKENWARP_MAX_JOBS": "2000000",
                          "TOKENWARP_MAX_LOSSES": "0"})

    def test_would_be_refused_with_a_misspelt_field_or_a_privileged_pod(self) -> None:
        manifests = helm("template", CHART, values={})
        with self.assertRaisesRegex(CommandFailed, 'unknown field ".*readinesProbe"'):
            validated(manifests.replace("readinessProbe", "readinesProbe"))
        with self.assertRaisesRegex(CommandFailed, "not restricted"):
            render({"securityContext": {"allowPrivilegeEscalation": True}})

    def test_refuses_values_that_cannot_work(self) -> None:
        refused: list[tuple[Json, str]] = [
            ({"node": {"replica": 3}}, "replica"), ({"node": {"workers": 0}}, "workers"),
            ({"coordinator": {"terminationGracePeriodSeconds": 5}}, "terminationGracePeriodSeconds"),
            ({"job": ON}, "either job.model"), ({"autoscaling": ON}, "needs serviceMonitor"),
            ({"prometheusRule": ON}, "needs serviceMonitor"), ({"node": {"workers": 1025}}, "workers"),
            ({"coordinator": {"maxMessageSizeMB": 2001}}, "maxMessageSizeMB"),
            ({"serviceMonitor": {**ON, "interval": "2m"}}, "interval"),
            ({"job": {**ON, "model": "place p", "file": "..tw"}}, "file"),
            ({"job": {**ON, "model": " " * (2**20 + 1)}}, "1 MiB"),
            ({"serviceMonitor": ON, "autoscaling": {**ON, "minReplicas": 9}}, "minReplicas is above")]
        for values, cause in refused:
            with self.subTest(cause), self.assertRaisesRegex(CommandFailed, cause):
                render(values)

    def test_lets_through_only_the_documented_connections(self) -> None:
        objects = render(EVERYTHING)
        policy = of_kind("NetworkPolicy", objects)[0]["spec"]
        labels = {pod["metadata"]["labels"]["app.kubernetes.io/component"]: pod["metadata"]["labels"]
                  for pod in pods_in(objects)}
        labels |= {"prometheus": {"app.kubernetes.io/name": "prometheus"}, "stranger": {}}

        def admitted(rules: list[Json], side: str, port: int) -> set[str]:
            peers = [peer for rule in rules if {"port": port} in rule["ports"] for peer in rule[side]]
            return {name for name in labels for peer in peers
                    if selects(peer["podSelector"]["matchLabels"], labels[name])}

        ours = {"coordinator", "node", "job"}
        self.assertEqual(chosen_by(policy["podSelector"]["matchLabels"], pods_in(objects)), pods_in(objects))
        self.assertEqual([admitted(policy["ingress"], "from", port) for port in [7400, 7401, 7402]],
                         [ours, {"node"}, {"prometheus"}])
        self.assertEqual([admitted(policy["egress"], "to", port) for port in [7400, 7401]], [ours, ours])

    def test_leaves_the_number_of_nodes_to_an_autoscaler_that_reads_the_scraped_service(self) -> None:
        objects = render(EVERYTHING)
        (nodes,), (scaler,), (monitor,) = (of_kind(kind, objects) for kind in
                                           ["Deployment", "HorizontalPodAutoscaler", "ServiceMonitor"])
        scraped, = chosen_by(monitor["spec"]["selector"]["matchLabels"], of_kind("Service", objects))
        self.assertNotIn("replicas", nodes["spec"])
        self.assertEqual(scaler["spec"]["scaleTargetRef"]["name"], nodes["metadata"]["name"])
        metric = scaler["spec"]["metrics"][0]["external"]["metric"]
        self.assertEqual(metric["name"], "tokenwarp_nodes_wanted")
        self.assertEqual(metric["selector"], {"matchLabels": {"service": scraped["metadata"]["name"]}})

    def test_ships_the_dashboards_and_alerts_of_compose(self) -> None:
        objects = render(EVERYTHING)
        shipped = dict(item for each in of_kind("ConfigMap", objects)
                       for item in each.get("data", {}).items())
        self.assertEqual(shipped, {f"tokenwarp-{path.name}": path.read_text() for path in dashboards.FILES})
        job = of_kind("ServiceMonitor", objects)[0]["spec"]["endpoints"][0]["relabelings"][0]["replacement"]
        rules = of_kind("PrometheusRule", objects)[0]["spec"]["groups"][0]["rules"]
        self.assertEqual(len(rules), 4)
        for rule in rules:
            self.assertEqual(rule["expr"].count("tokenwarp_"), rule["expr"].count(f'{{job="{job}"'))

    def test_draws_new_keys_only_while_the_cluster_has_none(self) -> None:
        first, other = (of_kind("Secret", validated(install({})["manifest"]))[0] for _ in range(2))
        self.assertEqual(len({*first["data"].values(), *other["data"].values()}), 6)
        upgraded = install({f"/api/v1/namespaces/science/secrets/{first['metadata']['name']}": first})
        self.assertEqual(of_kind("Secret", validated(upgraded["manifest"])), [first])

    def test_has_notes_that_name_its_own_objects(self) -> None:
        release = install({})
        named = re.findall(r"(secret|service)[ /](lab-\S+)", release["info"]["notes"])
        self.assertEqual([kind for kind, _ in named], ["secret", "service"])
        self.assertLessEqual(set(named), names_of(validated(release["manifest"])))

    def test_names_the_image_of_this_version_as_compose_does(self) -> None:
        version = call(Settings.program, "--version").split()[-1]
        self.assertEqual(pods_in(render({}))[0]["spec"]["containers"][0]["image"], f"tokenwarp:{version}")
        for name in ["compose.yaml", "compose.join.yaml"]:
            self.assertIn(f":-tokenwarp:{version}}}", (CHART.parents[1] / "docker" / name).read_text())
