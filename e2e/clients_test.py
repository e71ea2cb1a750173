"""Other people's clients against a running searchd. clients_test.go starts it."""

import os
import time
import unittest
from urllib.parse import unquote

import ckanapi
import rdflib
import requests
from rdflib.namespace import DCAT, DCTERMS, FOAF, RDF
from sickle import Sickle, oaiexceptions

URL, KEY = os.environ["SEARCHD_URL"], os.environ["SEARCHD_KEY"]
WITH_KEY = {"Authorization": f"Bearer {KEY}"}


def search(headers=None, **parameters):
    """Returns all hits of searchd's own API, by id."""
    hits = {}
    while True:
        page = requests.get(f"{URL}/api/v1/search", {"size": 100, **parameters}, headers=headers).json()
        hits |= {hit["id"]: hit for hit in page["hits"]}
        if "next_cursor" not in page:
            return hits
        parameters["cursor"] = page["next_cursor"]


def id_of(header):
    return unquote(header.identifier.removeprefix("oai:searchd:"))


class Harvesting(unittest.TestCase):
    def test_every_public_record_once_and_then_only_the_changes(self):
        sickle, public = Sickle(f"{URL}/oai"), search()
        self.assertGreater(len(public), 100, "a resumption token must be needed")
        self.assertEqual(sickle.Identify().protocolVersion, "2.0")
        time.sleep(1.1)  # a datestamp is to the second
        harvest = sickle.ListRecords(metadataPrefix="oai_dc")
        since = harvest.oai_response.xml.findtext("{*}responseDate")
        titles = [(id_of(r.header), r.metadata["title"][0]) for r in harvest]
        self.assertCountEqual(titles, [(hit["id"], hit["title"]) for hit in public.values()])
        with self.assertRaises(oaiexceptions.NoRecordsMatch):
            sickle.ListRecords(metadataPrefix="oai_dc", **{"from": since})

        provider = public["demo-002"]["providers"][0]["name"]
        changes = f"id,名称,提供单位,密级\nnew,新增,某局,\nnever,从未公开,某局,内部\ndemo-002,{public['demo-002']['title']},{provider},内部\n"
        requests.post(f"{URL}/api/v1/records", changes.encode(), headers=WITH_KEY).raise_for_status()
        requests.delete(f"{URL}/api/v1/records/demo-001", headers=WITH_KEY).raise_for_status()
        changed = {id_of(h): h.deleted for h in sickle.ListIdentifiers(metadataPrefix="oai_dc", **{"from": since})}
        self.assertEqual(changed, {"new": False, "demo-002": True, "demo-001": True})

    def test_sets_and_national_formats(self):
        sickle = Sickle(f"{URL}/oai", http_method="POST")
        self.assertIn(("ZC:ZCC00", "矿藏"), [(s.setSpec, s.setName) for s in sickle.ListSets()])
        titles = {"oai_dc": "title", "db23": "resNam"}
        for prefix in [f.metadataPrefix for f in sickle.ListMetadataFormats()]:
            records = list(sickle.ListRecords(metadataPrefix=prefix, set="ZC", ignore_deleted=True))
            self.assertCountEqual([r.metadata[titles.get(prefix, "resTitle")][0] for r in records], [h["title"] for h in search(category="ZC").values()])
            self.assertEqual(sickle.GetRecord(identifier=records[0].header.identifier, metadataPrefix=prefix).metadata, records[0].metadata)


class CKAN(unittest.TestCase):
    def test_search_with_filters_and_facets_and_show(self):
        for ckan in ckanapi.RemoteCKAN(URL), ckanapi.RemoteCKAN(URL, get_only=True):
            found = ckan.call_action("package_search", {"q": "养老", "fq": 'organization:"云岚市民政局" res_format:CSV', "facet.field": '["tags", "groups"]'})
            wanted = search(q="养老", provider="云岚市民政局", format="csv")
            self.assertEqual([p["id"] for p in found["results"]], list(wanted))
            self.assertEqual(found["facets"]["groups"]["ZT"], found["count"])
            self.assertIn({"name": "养老机构", "display_name": "养老机构", "count": sum("养老机构" in h["keywords"] for h in wanted.values())}, found["search_facets"]["tags"]["items"])
            package = ckan.action.package_show(id=found["results"][0]["name"])
            self.assertEqual((package["title"], package["organization"]["title"]), (wanted[package["id"]]["title"], "云岚市民政局"))

    def test_lists_keys_and_errors(self):
        ckan = ckanapi.RemoteCKAN(URL)
        self.assertEqual(ckan.action.package_list(), sorted(search()))
        self.assertEqual(len(ckan.action.package_search(rows=1000)["results"]), len(search()))
        self.assertIn("云岚市民政局", ckan.action.organization_list())
        self.assertIn("矿藏", [group["title"] for group in ckan.action.group_list(all_fields=True)])
        self.assertIn("养老机构", ckan.action.tag_list(query="养老"))
        hidden = min(set(search(WITH_KEY)) - set(search()))
        self.assertTrue(ckanapi.RemoteCKAN(URL, apikey=KEY).action.package_show(id=hidden)["private"])
        self.assertRaises(ckanapi.NotFound, ckan.action.package_show, id=hidden)
        self.assertRaises(ckanapi.ValidationError, ckan.action.package_show)
        self.assertRaises(ckanapi.SearchQueryError, ckan.action.package_search, fq="colour:red")
        self.assertRaises(ckanapi.NotAuthorized, ckanapi.RemoteCKAN(URL, apikey="guess").action.package_list)


class LinkedData(unittest.TestCase):
    def test_dcat_pages_hold_every_public_record(self):
        catalog, page = rdflib.Graph(), f"{URL}/catalog.jsonld"
        while page:
            graph = rdflib.Graph().parse(str(page))
            page = next(graph.objects(None, rdflib.URIRef("http://www.w3.org/ns/hydra/core#nextPage")), None)
            catalog += graph
        public = search()
        datasets = {str(catalog.value(d, DCTERMS.identifier)): d for d in catalog.objects(catalog.value(None, RDF.type, DCAT.Catalog), DCAT.dataset)}
        self.assertEqual({i: str(catalog.value(d, DCTERMS.title)) for i, d in datasets.items()}, {i: hit["title"] for i, hit in public.items()})
        one = datasets["307013/000042"]
        self.assertEqual(catalog.value(one, DCTERMS.issued).toPython().isoformat(), "2022-05-20")
        self.assertEqual(str(catalog.value(catalog.value(one, DCTERMS.publisher), FOAF.name)), "民政局")
        self.assertEqual(requests.get(catalog.value(one, DCAT.landingPage)).status_code, 200)
