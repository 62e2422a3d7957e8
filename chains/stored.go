package chains

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/internal/store"
)

func isStored(path string) bool { return store.Holds(path) }

// readStored returns a stored run's draws as of its last checkpoint, even while it is being written.
func readStored(ctx context.Context, dir string, options ReadOptions) (*Draws, error) {
	run, err := store.OpenShared(ctx, dir)
	if err != nil {
		return nil, err
	}
	var schema Schema
	if err := json.Unmarshal(run.Manifest.Settings.Schema, &schema); err != nil || len(schema.Names) != run.Manifest.Settings.Columns {
		return nil, fmt.Errorf("the run in %s is damaged: its list of variables cannot be read", dir)
	}
	_, chains := run.Manifest.Held()
	plan, kept := run.Checkpoint.Plan, run.Checkpoint.Kept()
	if err := limits.CheckDraws(len(schema.Names), chains, kept, options.MaxMemory); err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	d, err := New(schema, chains, kept)
	if err != nil {
		return nil, err
	}
	findings.Of(d).Run, findings.Of(d).Reading.Warmup = run.Checkpoint.AllFindings(), run.Manifest.Settings.Warmup
	if planned := plan.Target - plan.Discard; kept < planned {
		d.Truncated = []string{fmt.Sprintf("The run is unfinished: every chain has reached %d of %d draws.", kept, planned)}
	}
	if err := run.Load(d.Chain, parallel.Workers(options.Workers)); err != nil {
		return nil, err
	}
	return dropWarmup(d, options)
}
