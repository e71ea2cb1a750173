//go:build unix

package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"searchd/internal/testenv"
)

func TestCKANsHarvesterAndSchemaTakeWhatIsServed(t *testing.T) {
	const python = ".venv-ckan/bin/python"
	needs(t, "Python environment", python)
	demoServer(t).drive(python, "-m", "unittest", "ckan_test")
}

type harvested struct {
	Read, Created, Updated, Unchanged, Deleted, Rejected, Hidden int
	Protocol, Format                                             string
	Resumed                                                      bool
}

func (c catalog) harvest(args ...string) (h harvested) {
	c.Helper()
	out, _ := c.run(0, append([]string{"harvest", "--json"}, args...)...)
	c.check(json.Unmarshal([]byte(out), &h))
	return h
}

// killHarvest starts one, and kills it when wait returns.
func (c catalog) killHarvest(wait func(), args ...string) {
	var said strings.Builder
	process := c.command(append([]string{"harvest"}, args...)...)
	process.Stderr = &said
	c.check(process.Start())
	go func() {
		wait()
		_ = process.Process.Kill() // it may have ended
	}()
	if err := process.Wait(); process.ProcessState.Exited() {
		c.Fatalf("the harvest ends before it is killed: %v\n%s", err, &said)
	}
}

// public returns the public records by the ids of their origin, without what a harvest adds.
func (c catalog) public() map[string]string {
	out, _ := c.run(0, "export", "--audience", "public")
	records := map[string]string{}
	for line := range strings.Lines(out) {
		var r map[string]any
		c.check(json.Unmarshal([]byte(line), &r))
		id := r["id"]
		if origin, ok := r["origin"].(map[string]any); ok {
			id = origin["id"]
		}
		for _, name := range []string{"id", "source", "origin", "derived"} {
			delete(r, name)
		}
		text, err := json.Marshal(r)
		c.check(err)
		records[id.(string)] = string(text)
	}
	return records
}

func TestHarvestOfASearchdThroughAKillAChangeAClosingAndADeletion(t *testing.T) {
	testenv.Long(t)
	if testing.Short() {
		t.Skip("it takes a while")
	}
	city, province := newCatalog(t), newCatalog(t)
	table := "id,名称,提供单位,密级\n"
	rows := table
	for i := range 1200 {
		rows += fmt.Sprintf("r%d,第%d号测站水位,水务局,\n", i, i)
	}
	city.run(0, "ingest", testenv.WriteFile(t, "水务.csv", rows), "../internal/testenv/samples")
	origin := city.serve(city.key("admin", "管理员"))

	// The first request for a second page is never answered.
	var stalls, moved atomic.Bool
	stalled := make(chan struct{})
	target, err := url.Parse(origin.url)
	city.check(err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Has("since") && stalls.CompareAndSwap(false, true) {
			close(stalled)
			<-r.Context().Done()
			return
		}
		if moved.Load() {
			r.URL.Path = "/gone"
		}
		proxy.ServeHTTP(w, r)
	}))
	defer front.Close()
	province.killHarvest(func() { <-stalled }, "--source", "市", front.URL)
	want := city.public()
	if h := province.harvest("--source", "市"); !h.Resumed || h.Protocol != "searchd" || h.Read != len(want)-1000 {
		t.Errorf("after the kill: %+v", h)
	}
	got := province.public()
	for id, record := range want {
		if got[id] != record || len(got) != len(want) {
			t.Fatalf("%d records arrive of %d, and\n%s\narrives as\n%s", len(got), len(want), record, got[id])
		}
	}

	city.run(0, "ingest", testenv.WriteFile(t, "水务.csv", table+"r1,第1号测站流量,水务局,\nr2,第2号测站水位,水务局,内部\n"))
	origin.ask(http.MethodDelete, "/api/v1/records/r3", nil)
	if h := province.harvest("--source", "市", "--every", "1s"); h.Read != 1 || h.Updated != 1 || h.Deleted != 2 {
		t.Errorf("after the changes: %+v", h)
	}
	province.run(0, "undo", "--yes")
	if len(province.public()) != len(want) {
		t.Error("undoing the harvest did not bring the records back")
	}

	mirror := province.serve(province.key("admin", "管理员"))
	province.eventually("the server harvests", func() bool {
		return strings.Contains(mirror.get("/metrics"), `searchd_harvest_failed{source="市"} 0`) && mirror.search("").Total == len(want)-2
	})
	province.has(mirror.get("/records/"+url.PathEscape("市:r1")), front.URL+"/records/r1")
	moved.Store(true)
	province.eventually("the failure shows", func() bool { return strings.Contains(mirror.get("/metrics"), `searchd_harvest_failed{source="市"} 1`) })
	province.has(mirror.get("/staff/sources"), "it answers 404")
}

const isoRecord = `<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd" xmlns:gco="http://www.isotc211.org/2005/gco">
<gmd:fileIdentifier><gco:CharacterString>%s</gco:CharacterString></gmd:fileIdentifier>
<gmd:hierarchyLevel><gmd:MD_ScopeCode codeList="" codeListValue="dataset">dataset</gmd:MD_ScopeCode></gmd:hierarchyLevel>
<gmd:dateStamp><gco:Date>2020-02-02</gco:Date></gmd:dateStamp>
<gmd:identificationInfo><gmd:MD_DataIdentification>
<gmd:citation><gmd:CI_Citation><gmd:title><gco:CharacterString>%s</gco:CharacterString></gmd:title></gmd:CI_Citation></gmd:citation>
<gmd:abstract><gco:CharacterString>逐日观测。</gco:CharacterString></gmd:abstract>
<gmd:resourceConstraints><gmd:MD_SecurityConstraints><gmd:classification><gmd:MD_ClassificationCode codeList="" codeListValue="%s"/></gmd:classification></gmd:MD_SecurityConstraints></gmd:resourceConstraints>
<gmd:extent><gmd:EX_Extent><gmd:geographicElement><gmd:EX_GeographicBoundingBox>
<gmd:westBoundLongitude><gco:Decimal>99.5</gco:Decimal></gmd:westBoundLongitude><gmd:eastBoundLongitude><gco:Decimal>101</gco:Decimal></gmd:eastBoundLongitude>
<gmd:southBoundLatitude><gco:Decimal>36</gco:Decimal></gmd:southBoundLatitude><gmd:northBoundLatitude><gco:Decimal>37.5</gco:Decimal></gmd:northBoundLatitude>
</gmd:EX_GeographicBoundingBox></gmd:geographicElement></gmd:EX_Extent></gmd:extent>
</gmd:MD_DataIdentification></gmd:identificationInfo></gmd:MD_Metadata>`

func TestHarvestOfPycswThroughAKillAChangeAClosingAndADeletion(t *testing.T) {
	const python = ".venv-pycsw/bin/python"
	needs(t, "Python environment", python)
	c, folder := newCatalog(t), t.TempDir()
	write := func(id, title, class string) {
		c.check(os.WriteFile(filepath.Join(folder, id+".xml"), fmt.Appendf(nil, isoRecord, id, title, class), 0o600))
	}
	for i := range 11 { // in pages of five
		write(fmt.Sprint("lake-", i), fmt.Sprintf("湖区%d号站气温", i), "unclassified")
	}
	pycsw := exec.CommandContext(t.Context(), python, "-B", "pycsw_server.py", folder, t.TempDir())
	var log strings.Builder
	pycsw.Stderr = &log
	orders, err := pycsw.StdinPipe()
	c.check(err)
	output, err := pycsw.StdoutPipe()
	c.check(err)
	c.check(pycsw.Start())
	t.Cleanup(func() { _ = pycsw.Wait() }) // the test's end kills it
	lines := bufio.NewScanner(output)
	hear := func() string {
		if !lines.Scan() {
			t.Fatal("pycsw has ended: ", pycsw.Wait(), log.String())
		}
		return lines.Text()
	}
	tell := func(order string) {
		_, err := io.WriteString(orders, order+"\n")
		c.check(err)
		hear()
	}
	address := hear()

	tell("pause")
	c.killHarvest(func() { lines.Scan() }, "--source", "所", address)
	tell("load")
	if h := c.harvest("--source", "所"); !h.Resumed || h.Protocol != "oai-pmh" || h.Format != "iso19139" || h.Created != 6 || len(c.public()) != 11 {
		t.Errorf("after the kill: %+v", h)
	}
	write("lake-1", "湖区1号站降水", "unclassified")
	write("lake-2", "湖区2号站气温", "restricted")
	c.check(os.Remove(filepath.Join(folder, "lake-3.xml")))
	tell("load")
	h, public := c.harvest("--source", "所", address), c.public()
	if h.Updated != 2 || h.Hidden != 1 || h.Deleted != 1 || len(public) != 9 || public["lake-2"]+public["lake-3"] != "" {
		t.Errorf("after the changes: %+v, with %d public records", h, len(public))
	}
	c.has(public["lake-1"], "湖区1号站降水")
	c.has(public["lake-1"], `"box":"99.5,36,101,37.5"`)

	other := newCatalog(t)
	other.harvest("--source", "所", "--format", "oai_dc", address)
	c.has(other.public()["lake-1"], `"box":"99.5,36.0,101.0,37.5"`)
}
