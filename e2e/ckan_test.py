"""ckanext-harvest's gather code and CKAN's schemas against a running searchd. peers_test.go starts it.

There is no CKAN database here: what the harvester would store is kept in a list, and the validators that look in it are left out.
"""

import json
import os
import time
import unittest
from datetime import datetime, timedelta, timezone
from types import SimpleNamespace
from unittest import mock

import requests
from ckan.lib.munge import munge_title_to_name
from ckan.lib.navl.dictization_functions import validate
from ckan.logic import schema
from ckanext.harvest.harvesters import ckanharvester

URL, KEY = os.environ["SEARCHD_URL"], os.environ["SEARCHD_KEY"]
NEED_A_DATABASE = {
    "empty_if_not_sysadmin", "ignore_not_sysadmin", "ignore_not_package_admin", "ignore_not_group_admin", "owner_org_validator",
    "package_name_validator", "group_name_validator", "resource_id_does_not_exist", "group_id_does_not_exist",
}


def without_database(rules):
    if isinstance(rules, dict):
        return {key: without_database(value) for key, value in rules.items()}
    return [rule for rule in rules if rule.__name__ not in NEED_A_DATABASE]


def faults(data, rules):
    with mock.patch("ckan.logic.validators._", str):  # translating needs a web request
        return validate(data, without_database(rules), {})[1]


def package_faults(package):
    """Validates as HarvesterBase._create_or_update_package does: it takes any id, and makes a name of its own."""
    rules = schema.default_create_package_schema()
    rules["id"], rules["__junk"] = rules["title"], rules["__extras"]
    return faults({**package, "name": munge_title_to_name(package["name"])}, rules)


def gather(since=None, **config):
    harvester, stored = ckanharvester.CKANHarvester(), []

    def harvest_object(content, **_):
        return SimpleNamespace(id=len(stored), save=lambda: stored.append(json.loads(content)))

    # The harvester goes back an hour from the start of its last job.
    last_job = since and SimpleNamespace(gather_started=since + timedelta(hours=1))
    with (
        mock.patch.object(ckanharvester, "HarvestObject", harvest_object),
        mock.patch.object(harvester, "last_error_free_job", return_value=last_job),
        mock.patch.object(harvester, "_save_gather_error", side_effect=AssertionError),
    ):
        harvester.gather_stage(SimpleNamespace(source=SimpleNamespace(url=URL, config=json.dumps(config))))
    return harvester, {package["id"]: package for package in stored}


def total(**parameters):
    return requests.get(f"{URL}/api/v1/search", parameters).json()["total"]


def upload(table):
    requests.post(f"{URL}/api/v1/records", table.encode(), headers={"Authorization": f"Bearer {KEY}"}).raise_for_status()


class Harvester(unittest.TestCase):
    def test_every_public_package_is_gathered_and_valid(self):
        upload(f"id,名称,关键字,版本,格式\nodd/1,怪,水;PM2.5(日均);“十四五”;{'长' * 120},{'v' * 120},csv\n")
        harvester, packages = gather()
        self.assertEqual(len(packages), total())
        self.assertEqual({i: f for i, p in packages.items() if (f := package_faults(p))}, {})
        resources = [r["id"] for p in packages.values() for r in p["resources"]]
        self.assertEqual(len(resources), len(set(resources)))
        broken = {**packages["odd/1"], "tags": [{"name": "水"}], "resources": [{"id": "odd#1"}]}
        self.assertEqual(set(package_faults(broken)), {"tags", "resources"}, "the schema would have seen a fault")

        owners = [harvester._get_organization(URL, owner) for owner in {p["owner_org"] for p in packages.values()} - {None}]
        groups = [harvester._get_group(URL, {"id": i}) for i in {g["id"] for p in packages.values() for g in p["groups"]}]
        self.assertTrue(owners and groups)
        self.assertEqual([f for g in owners + groups if (f := faults(g, schema.default_create_group_schema()))], [])

    def test_filters(self):
        names = requests.get(f"{URL}/api/3/action/organization_list").json()["result"][:2]
        self.assertEqual(len(gather(organizations_filter_include=names)[1]), total(provider=names))
        self.assertEqual(len(gather(organizations_filter_exclude=names)[1]), total() - total(provider=names))
        self.assertEqual(len(gather(groups_filter_include=["ZC", "ZT"], organizations_filter_exclude=names)[1]), total(category=["ZC", "ZT"]) - total(category=["ZC", "ZT"], provider=names))

    def test_a_back_dated_update_is_gathered(self):
        upload("id,名称,更新日期\nlate,迟到,2024-01-01\n")
        before = gather()[1]["late"]["metadata_modified"]
        time.sleep(1.1)  # times are to the second
        since = datetime.now(timezone.utc).replace(tzinfo=None)
        self.assertEqual(gather(since)[1], {})
        upload("id,名称,更新日期\nlate,迟到,2001-01-01\n")
        changed = gather(since)[1]
        self.assertEqual(list(changed), ["late"])
        self.assertGreater(changed["late"]["metadata_modified"], before)
