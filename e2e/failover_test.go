//go:build unix

package e2e

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"searchd/internal/testenv"
)

var failover = flag.Bool("failover", false, "start three OpenSearch nodes, and kill them")

func (c catalog) freePort() string {
	listener, err := new(net.ListenConfig).Listen(c.Context(), "tcp", "127.0.0.1:0")
	c.check(err)
	defer listener.Close()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return port
}

// node is one of a real cluster. Its server only asks it.
type node struct {
	*server
	arguments []string
}

func (n *node) start() {
	n.process = exec.Command("../bench/peers/run", n.arguments...)
	n.process.Env = append(os.Environ(), "PEER_HEAP=512m", "JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1") // which starts sooner
	n.check(n.process.Start())
	process := n.process
	n.wait = sync.OnceValue(func() string { return fmt.Sprint(process.Wait()) })
}

func (n *node) awaitHealth(status string, nodes int) {
	n.eventually("the cluster is "+status, func() bool {
		answer, _ := n.ask(http.MethodGet, fmt.Sprintf("/_cluster/health?wait_for_status=%s&wait_for_nodes=%d&timeout=5s", status, nodes), nil)
		time.Sleep(200 * time.Millisecond)
		return answer == http.StatusOK
	})
}

func startCluster(c catalog) (nodes []*node, urls string) {
	ports := []string{c.freePort(), c.freePort(), c.freePort()}
	for i, transport := range ports {
		port := c.freePort()
		n := &node{&server{catalog: c, url: "http://127.0.0.1:" + port, client: &http.Client{}}, []string{
			"OpenSearchNode", c.TempDir(), port, fmt.Sprint("node.name=n", i), "transport.port=" + transport, "discovery.type=zen",
			"discovery.seed_hosts=127.0.0.1:" + strings.Join(ports, ",127.0.0.1:"), "cluster.initial_cluster_manager_nodes=n0,n1,n2",
		}}
		n.start()
		c.Cleanup(n.kill)
		nodes, urls = append(nodes, n), urls+","+n.url
	}
	nodes[0].awaitHealth("green", len(nodes))
	return nodes, urls[1:]
}

// traffic writes to a server and searches it, until it is stopped or the server is killed.
type traffic struct {
	mutex        sync.Mutex
	acknowledged []string
	searches     atomic.Int64
}

func (l *traffic) written() int {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return len(l.acknowledged)
}

func (l *traffic) write(ctx context.Context, s *server, name string, mayDie bool) {
	for i := 0; ctx.Err() == nil; i++ {
		id := fmt.Sprint(name, "-", i)
		status, text := s.upload(fmt.Sprintf("id,名称\n%s,河道水位%d\n%s,雨量%d\n", id, i, name, i))
		if status == 0 && mayDie {
			return
		}
		if status != http.StatusOK {
			s.Errorf("a write gets %d %s", status, text)
			return
		}
		l.mutex.Lock()
		l.acknowledged = append(l.acknowledged, id)
		l.mutex.Unlock()
	}
}

func (l *traffic) search(ctx context.Context, s *server, mayDie bool) {
	for ; ctx.Err() == nil; l.searches.Add(1) {
		least := l.written()
		status, text := s.ask(http.MethodGet, "/api/v1/search?match=all&q=河道水位", nil)
		if status == 0 && mayDie {
			return
		}
		var found struct{ Total int }
		if _ = json.Unmarshal([]byte(text), &found); status != http.StatusOK || found.Total < least {
			s.Errorf("with %d writes acknowledged, a search gets %d %.300s", least, status, text)
			return
		}
	}
}

func TestCatalogSurvivesTheLossOfAProcessAndANode(t *testing.T) {
	if !*failover {
		t.Skip("it starts three OpenSearch nodes; give -failover, under .ci/with-back-ends")
	}
	testenv.Postgres(t)
	nodes, urls := startCluster(newCatalog(t))
	c := sharedCatalog(t, urls)
	c.environment = append(c.environment, "SEARCHD_INDEX_SHARDS=3")
	key := c.key("write", "a")
	doomed, survivor := c.serve(key), c.serve(key)
	nodes[0].awaitHealth("green", 3)

	var load traffic
	var clients sync.WaitGroup
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	for i, s := range []*server{doomed, doomed, survivor} {
		clients.Go(func() { load.write(ctx, s, fmt.Sprint("w", i), s == doomed) })
		clients.Go(func() { load.search(ctx, s, s == doomed) })
	}
	goOn := func() {
		writes, searches := load.written(), load.searches.Load()
		c.eventually("writes and searches go on", func() bool {
			return t.Failed() || (load.written() >= writes+30 && load.searches.Load() >= searches+30)
		})
	}
	goOn()
	// The node that manages the cluster is the worst to lose.
	manager := int(nodes[0].get("/_cat/cluster_manager?h=node")[1] - '0')
	doomed.kill()
	nodes[manager].kill()
	goOn()
	stop()
	clients.Wait()
	t.Logf("%d writes were acknowledged, and %d searches answered", load.written(), load.searches.Load())

	for _, n := range nodes {
		n.kill()
	}
	latecomer := c.serve(key)
	for i, s := range []*server{survivor, latecomer} {
		status, text := s.upload(fmt.Sprintf("id,名称\nlate%d,河道水位\n", i))
		if c.has(text, "stored, but is not searchable yet"); status != http.StatusServiceUnavailable {
			t.Errorf("a write gets %d while the cluster is down", status)
		}
		load.acknowledged = append(load.acknowledged, fmt.Sprint("late", i))
		status, text = s.ask(http.MethodGet, "/api/v1/search?q=水位", nil)
		if c.has(text, "the index is not available"); status != http.StatusServiceUnavailable {
			t.Errorf("a search gets %d while the cluster is down", status)
		}
	}
	for _, id := range load.acknowledged {
		latecomer.get("/api/v1/records/" + id)
	}

	for _, n := range nodes {
		n.start()
	}
	nodes[0].awaitHealth("green", 3)
	for _, s := range []*server{survivor, latecomer} {
		c.eventually("the servers catch up by themselves", func() bool {
			ready, _ := s.ask(http.MethodGet, "/readyz", nil)
			_, text := s.ask(http.MethodGet, "/api/v1/search?q=late1", nil)
			return ready == http.StatusOK && strings.HasPrefix(text, `{"total":1,"relaxed":false`)
		})
	}
	verdict, _ := c.run(0, "check", "--json")
	c.has(verdict, `"index_rebuilt":false`)
}
