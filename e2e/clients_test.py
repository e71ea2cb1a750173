"""Other people's clients against a running searchd. clients_test.go starts it."""

import os
import re
import time
import unittest
from urllib.parse import unquote

import ckanapi
import rdflib
import requests
from lxml import etree
from owslib.ogcapi.records import Records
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


class ProtocolRules(unittest.TestCase):
    """The rules of OAI-PMH 2.0 for an answer, from sections 2.4 to 2.6 and 3.2 to 3.5."""

    OAI, XSI = "{http://www.openarchives.org/OAI/2.0/}", "{http://www.w3.org/2001/XMLSchema-instance}"
    STAMP = r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$"

    def ask(self, **arguments):
        answer = requests.get(f"{URL}/oai", arguments)
        self.assertRegex(answer.headers["Content-Type"], "^text/xml")
        root = etree.fromstring(answer.content)
        self.assertEqual([e.tag for e in root], [self.OAI + name for name in ("responseDate", "request", arguments["verb"])])
        self.assertEqual(root.get(self.XSI + "schemaLocation").split()[0], self.OAI[1:-1])
        self.assertRegex(root[0].text, self.STAMP)
        self.assertEqual((dict(root[1].attrib), root[1].text), (arguments, f"{URL}/oai"))
        return root[2], answer.text

    def test_every_format_and_page(self):
        requests.post(f"{URL}/api/v1/records", "id,名称\n短暂 1,短暂\n".encode(), headers=WITH_KEY).raise_for_status()
        requests.delete(f"{URL}/api/v1/records/短暂 1", headers=WITH_KEY).raise_for_status()
        earliest = self.ask(verb="Identify")[0].findtext("{*}earliestDatestamp")
        sets = {e.text for e in self.ask(verb="ListSets")[0].iter("{*}setSpec")}
        for prefix, schema, namespace in [[e.text for e in f] for f in self.ask(verb="ListMetadataFormats")[0]]:
            arguments, records, pages = {"metadataPrefix": prefix}, [], 0
            while arguments:
                page, text = self.ask(verb="ListRecords", **arguments)
                records += page.findall("{*}record")
                pages += 1
                self.assertEqual(page[-1].tag, self.OAI + "resumptionToken")
                arguments = page[-1].text and {"resumptionToken": page[-1].text}
                for part in re.findall(r"(?s)<(?:metadata|about)>(<.*?)</(?:metadata|about)>(?=<about>|</record>)", text):
                    self.assertIsNotNone(etree.fromstring(part).get(self.XSI + "schemaLocation"), "each part stands by itself")
            self.assertGreater(pages, 1)
            deleted = [r for r in records if r[0].get("status") == "deleted"]
            self.assertTrue(deleted)
            for record in records:
                identifier, stamp, *specs = [e.text for e in record[0]]
                self.assertRegex(identifier, r"^oai:[a-zA-Z][\w.-]*:[\w\-.!~*'();/?:@&=+$,%]+$")
                self.assertRegex(stamp, self.STAMP)
                self.assertTrue(stamp >= earliest and sets.issuperset(specs))
                if record in deleted:
                    self.assertEqual(len(record), 1)
                else:
                    (metadata,) = record.find("{*}metadata")
                    self.assertEqual((etree.QName(metadata).namespace, metadata.get(self.XSI + "schemaLocation").split()), (namespace, [namespace, schema]))
            for record in records[0], deleted[0]:
                (single,), _ = self.ask(verb="GetRecord", metadataPrefix=prefix, identifier=record[0][0].text)
                self.assertEqual(etree.tostring(single), etree.tostring(record))


class OGC(unittest.TestCase):
    def test_search_by_text_time_and_box(self):
        lake = '{"id": "lake", "standard": "table", "title": "湖泊水深", "period": {"begin": "1961-01-01", "end": "1962-12-31"}, "spatial": [{"box": "119,30,121,32"}]}'
        requests.post(f"{URL}/api/v1/records", lake.encode(), headers=WITH_KEY).raise_for_status()
        ogc = Records(f"{URL}/ogc")
        self.assertEqual(ogc.records(), ["catalog"])
        self.assertIn("http://www.opengis.net/spec/ogcapi-records-1/1.0/conf/record-core", ogc.conformance()["conformsTo"])
        self.assertIn("/ogc/collections/catalog/items", requests.get(next(link["href"] for link in ogc.links if link["rel"] == "service-desc")).json()["paths"])

        def found(client=ogc, **parameters):
            return [f["id"] for f in client.collection_items("catalog", limit=1000, **parameters)["features"]]

        self.assertEqual(found(q="养老"), list(search(q="养老", match="all")))
        self.assertEqual((found(bbox=[120, 31, 125, 35]), found(bbox=[0, 0, 5, 5])), (["lake"], []))
        self.assertEqual(found(datetime="../1961-06-01T00:00:00Z"), ["lake"])
        self.assertEqual(ogc.collection_item("catalog", "lake")["properties"]["title"], "湖泊水深")
        self.assertCountEqual(found(), search())
        self.assertCountEqual(found(Records(f"{URL}/ogc", headers=WITH_KEY)), search(WITH_KEY))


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
        whole = catalog.value(None, RDF.type, DCAT.Catalog)
        self.assertTrue(catalog.value(whole, DCTERMS.description) and catalog.value(catalog.value(whole, DCTERMS.publisher), FOAF.name))
        one = datasets["307013/000042"]
        self.assertEqual(catalog.value(one, DCTERMS.issued).toPython().isoformat(), "2022-05-20")
        self.assertEqual(str(catalog.value(catalog.value(one, DCTERMS.publisher), FOAF.name)), "民政局")
        self.assertEqual(requests.get(catalog.value(one, DCAT.landingPage)).status_code, 200)
