package main

import (
	"encoding/json"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"searchd/query"
)

func TestChangedDictionariesTakeEffectWhileServing(t *testing.T) {
	w := newWorkplace(t)
	w.write("a.csv", "名称\n岚汀浒水位\n河道水位\n")
	get := w.serve("--internal-view", "--rate-limit", "0", "a.csv")
	await := func(text string, done func(query.Response) bool) {
		t.Helper()
		for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(time.Millisecond) {
			var steady, response query.Response
			if w.check(json.Unmarshal([]byte(get("/api/v1/search?q="+url.QueryEscape("水位"))), &steady)); steady.Total != 2 || time.Now().After(deadline) {
				t.Fatalf("水位 has %d hits while waiting for %s", steady.Total, text)
			}
			if w.check(json.Unmarshal([]byte(get("/api/v1/search?match=all&explain=true&q="+url.QueryEscape(text))), &response)); done(response) {
				return
			}
		}
	}
	w.check(os.Mkdir("searchd-data/dictionaries", 0o700))
	w.write("searchd-data/dictionaries/synonyms.txt", "河道,江面\n")
	await("江面", func(r query.Response) bool { return r.Total == 1 })

	w.write("searchd-data/dictionaries/words.txt", "\ufeff岚汀浒 3 n\r\n\r\n")
	await("岚汀浒", func(r query.Response) bool {
		explained, _ := json.Marshal(r.Hits[0].Explanation)
		return strings.Contains(string(explained), `"term":"岚汀浒","kind":"word"`)
	})
	if out, _ := w.run(exitDone, "analyze", "岚汀浒水位"); !strings.Contains(out, "word      岚汀浒 水位\n") {
		t.Errorf("the operator's word and a built-in one are cut as:\n%s", out)
	}
	w.write("b.csv", "名称\n雨量\n")
	w.ingest(exitDone, "b.csv")
	await("雨量", func(r query.Response) bool { return r.Total == 1 })
}
