package job

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
)

// ShardPrefix comes before a shard's number in the name of its folder.
const ShardPrefix = "shard-"

// ShardFolders returns the folders of so many shards inside dir.
func ShardFolders(dir string, shards int) []string {
	folders := make([]string, shards)
	for i := range folders {
		folders[i] = filepath.Join(dir, fmt.Sprint(ShardPrefix, i+1))
	}
	return folders
}

// Sharded is a job whose shards other processes run into Folders, to be merged in Options.Out.
type Sharded struct {
	Job     *Job
	Options engine.Options
	Folders []string
}

// Merged reports whether the whole run is stored already. It returns an error if Options.Out holds
// anything that the merge must not replace.
func (s Sharded) Merged() (bool, error) {
	out := s.Options.Out
	if s.Options.Overwrite || !store.Holds(out) {
		return false, store.CheckFree(out, s.Options.Overwrite)
	}
	run, err := s.Job.storedIn(s.Options)
	switch {
	case err != nil:
		return false, err
	case reached(run.Checkpoint.Plan, s.Options):
		return true, nil
	case run.Blank():
		return false, nil
	}
	return false, store.CheckFree(out, false)
}

// Finished reports whether a shard, from 1, has all its draws.
func (s Sharded) Finished(shard int) (bool, error) {
	options := s.Options
	options.Out, options.Shard, options.Shards = s.Folders[shard-1], shard, len(s.Folders)
	return s.Job.FinishedIn(options)
}

// Merge joins the shards, and then removes them.
func (s Sharded) Merge(ctx context.Context) error {
	if err := Merge(ctx, s.Folders, s.Options.Out, s.Options.Overwrite); err != nil {
		return err
	}
	for _, folder := range s.Folders {
		if err := store.Remove(folder); err != nil {
			return err
		}
	}
	return nil
}
