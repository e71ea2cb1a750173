package opensearch

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"time"

	"searchd/index/internal/document"
	"searchd/index/internal/engine"
)

// A bulk request has up to this many records, and ends once it has this many bytes.
const (
	bulkRecords = 1000
	bulkBytes   = 5 << 20
)

func (e *clusterEngine) Apply(ctx context.Context, batch engine.Batch) error {
	n, err := e.verify(ctx)
	if err != nil {
		return err
	}
	err = document.InParts(ctx, batch.Changes, bulkRecords, document.MostBuilders, func(part []engine.Change) error {
		var actions [][]byte
		c, size := document.NewCutter(e.analyzer), 0
		for i, change := range part {
			both := actionsOf(c, change, batch.Sequence)
			if actions, size = append(actions, both[:]...), size+len(both[0])+len(both[1]); size > bulkBytes || i == len(part)-1 {
				if err := e.bulk(ctx, actions); err != nil {
					return err
				}
				actions, size = nil, 0
			}
		}
		return nil
	})
	if err == nil && len(batch.Changes) > 0 {
		err = e.onAllShards(ctx, "/_refresh")
	}
	if err == nil {
		err = e.purge(ctx, n, engine.Erases(batch))
	}
	if err != nil {
		return fmt.Errorf("writing the index: %w", err)
	}
	return e.noteSequence(ctx, batch.Sequence) // last, so that whoever reads it can find what it counts
}

func (e *clusterEngine) noteSequence(ctx context.Context, sequence int64) error {
	return e.bulk(ctx, [][]byte{indexAction(sequenceID, sequenceID, sequence, object{}), indexAction(appliedAtID, appliedAtID, time.Now().Unix(), object{})})
}

// bulk sends actions until each is stored, or is older than what is stored. Only those that failed are sent again.
func (e *clusterEngine) bulk(ctx context.Context, actions [][]byte) error {
	path := "/" + e.alias + "/_bulk?require_alias=true&timeout=20s&filter_path=items.*.status,items.*.error.type"
	return persist(ctx, writePatience, func() error {
		var answer struct {
			Items []struct {
				Index *refusal `json:"index"`
			} `json:"items"`
		}
		if err := e.send(ctx, http.MethodPost, path, bytes.Join(actions, nil), &answer); err != nil {
			return err
		}
		if len(answer.Items) != len(actions) {
			return fmt.Errorf("%w (OpenSearch answered %d of %d actions)", engine.ErrUnavailable, len(answer.Items), len(actions))
		}
		var failure error
		var again [][]byte
		for i, item := range answer.Items {
			switch status := item.Index.Status; {
			case status < http.StatusMultipleChoices, status == http.StatusConflict:
			case passing(status):
				again, failure = append(again, actions[i]), item.Index
			default:
				return item.Index
			}
		}
		actions = again
		return failure
	})
}

func (e *clusterEngine) onAllShards(ctx context.Context, path string) error {
	return persist(ctx, writePatience, func() error {
		var answer struct {
			Shards shards `json:"_shards"`
		}
		err := e.send(ctx, http.MethodPost, "/"+e.alias+path, nil, &answer)
		if err == nil && answer.Shards.Failed > 0 {
			return shardsMissing()
		}
		return err
	})
}

// purge has the cluster merge erased text out of its files. It keeps replaced documents for a minute or so, for
// copies that may lag, and old files until a flush. So this takes some rounds, each in the first batch after it is due.
func (e *clusterEngine) purge(ctx context.Context, n notes, erased bool) error {
	const rounds, apart = 3, 2 * time.Minute
	switch {
	case erased:
		n.Purges = rounds
	case n.Purges == 0 || time.Now().Unix() < n.PurgeAt:
		return nil
	default:
		for _, path := range []string{"/_flush?force=true", "/_refresh", "/_forcemerge?only_expunge_deletes=true&wait_for_completion=false"} {
			if err := e.onAllShards(ctx, path); err != nil {
				return err
			}
		}
		n.Purges--
	}
	n.PurgeAt = time.Now().Add(apart).Unix()
	return e.call(ctx, http.MethodPut, "/"+e.alias+"/_mapping", object{"_meta": n}, nil)
}

// Purge only reports, since the rounds are made by whichever process applies batches.
func (e *clusterEngine) Purge(ctx context.Context) error {
	n, err := e.notes(ctx)
	if err == nil && n.Purges > 0 {
		return engine.ErrErasing
	}
	return err
}

// Compact leaves merging to the cluster.
func (*clusterEngine) Compact(context.Context) error { return nil }

// Unsaved is nil, since Apply fails where the cluster cannot save.
func (*clusterEngine) Unsaved() error { return nil }
