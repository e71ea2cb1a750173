package index_test

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"searchd/catalog"
	"searchd/index"
	"searchd/internal/testenv"
)

func TestPurgeEndsWithTheTextGoneWhileWritesGoOn(t *testing.T) {
	w := newWorld(t, 0)
	check(w.engine.Close())
	w.engine = must(index.OpenBleve(index.BleveOptions{Path: w.path, Analyzer: testenv.Analyzer(), Attended: true}))
	for round := range 15 {
		marker, secret := rand.Text(), titled("secret", "水位")
		secret.Record.Providers = []catalog.Party{{Name: marker}}
		w.apply(secret, titled(fmt.Sprint("beside", round), "水质"))
		w.search(rankBy("水")) // so that a view has the files open
		w.apply(index.Change{ID: "secret", Erase: true})
		var writing sync.WaitGroup
		writing.Go(func() {
			for range w.random.IntN(4) {
				time.Sleep(time.Duration(w.random.IntN(8000)) * time.Microsecond)
				w.churn(3)
			}
		})
		err := w.engine.Purge(t.Context())
		writing.Wait()
		for _, file := range must(filepath.Glob(filepath.Join(w.path, "store", "*"))) {
			if data, _ := os.ReadFile(file); bytes.Contains(data, []byte(marker)) {
				t.Errorf("round %d: the text is in %s", round, file)
			}
		}
		if err != nil {
			t.Fatalf("round %d: %v", round, err)
		}
	}
}
