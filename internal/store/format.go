// Package store keeps a run in a folder, so that a crash at any moment leaves its last checkpoint
// whole. docs/run-format.md describes the files.
package store

import (
	"encoding/json"
	"time"

	"github.com/manychain/manychain/internal/findings"
)

// Format is the version of the folder's layout that this release writes.
const Format = 2

const (
	manifestFile   = "manychain.json"
	lockFile       = "manychain.lock"
	drawsFile      = "draws.bin"
	checkpointFile = "checkpoint.json"
	spareFile      = "checkpoint.spare.json"
	partSuffix     = ".part"
)

// Settings decide the draws. The shards of one run have equal settings.
type Settings struct {
	Release string `json:"release"`
	// Schema is a chains.Schema. That package imports this one.
	Schema  json.RawMessage `json:"schema"`
	Columns int             `json:"columns"`
	Seed    uint64          `json:"seed"`
	Chains  int             `json:"chains"`
	Warmup  int             `json:"warmup"`
	Thin    int             `json:"thin"`
	// Revision is that of the sampler that began the run. It is empty for one that names none.
	Revision string `json:"revision,omitempty"`
	// Priors are the model's, defaults included. Format 1 has none: see [Run.PriorsOf].
	Priors Priors `json:"priors,omitempty"`
	// Signature is a checksum of chain 1's first sweep. It tells models and data apart where no files are attached.
	Signature uint32 `json:"signature,omitempty"`
	// Attached gives the checksum of each attached file.
	Attached map[string]uint32 `json:"attached,omitempty"`
}

// Manifest is the part of a run that never changes.
type Manifest struct {
	Settings Settings `json:"settings"`
	// The folder holds part Shard, from 1, of Shards parts of the chains.
	Shard  int `json:"shard"`
	Shards int `json:"shards"`
	// Command is a command line that starts this run, if the command did.
	Command string `json:"command,omitempty"`
}

// Held returns the chains of this shard: count of them, from the index first.
func (m Manifest) Held() (first, count int) {
	boundary := func(shard int) int { return int(int64(shard) * int64(m.Settings.Chains) / int64(m.Shards)) }
	return boundary(m.Shard - 1), boundary(m.Shard) - boundary(m.Shard-1)
}

// Goal says when a run ends: at Draws a chain, or, if that is 0, by the evidence.
type Goal struct {
	Draws    int           `json:"draws"`
	UntilESS float64       `json:"until_ess"`
	MaxDraws int           `json:"max_draws"`
	MaxTime  time.Duration `json:"max_time_ns"`
}

// Plan is the current round: every chain goes on to Target draws, of which the first Discard count
// as more warm-up.
type Plan struct {
	Goal     Goal `json:"goal"`
	Discard  int  `json:"discard"`
	Target   int  `json:"target"`
	Finished bool `json:"finished"`
}

// ChainState is a chain between two sweeps. Stream is empty until the chain has started.
type ChainState struct {
	Sweeps  int64  `json:"sweeps"`
	Draws   int    `json:"draws"`
	Stream  []byte `json:"stream"`
	Sampler []byte `json:"sampler"`
	// Revision is that of the sampler that saved this state.
	Revision string `json:"revision,omitempty"`

	Findings findings.Chain `json:"findings,omitzero"`
}

// Checkpoint is the part of a run that is replaced, whole, as it goes on.
type Checkpoint struct {
	Plan Plan `json:"plan"`
	// Seconds is the time spent on sampling so far.
	Seconds float64      `json:"seconds"`
	Chains  []ChainState `json:"chains"`
	// Findings is what the model added to the verdict, if anything.
	Findings *findings.Run `json:"findings,omitempty"`
	// Priors stands in for those that the manifest of a format 1 run lacks, once the run has been resumed.
	Priors Priors `json:"priors,omitempty"`
	// Run ties the checkpoint to its manifest, and DrawsBytes says how much of the draws file it covers.
	Run        uint32 `json:"run"`
	DrawsBytes int64  `json:"draws_bytes"`
}

// Kept returns the number of draws after the discarded ones that every chain has.
func (c Checkpoint) Kept() int {
	shortest := c.Plan.Target
	for _, chain := range c.Chains {
		shortest = min(shortest, chain.Draws)
	}
	return max(0, shortest-c.Plan.Discard)
}

// AllFindings joins the run's findings and its chains', or returns nil if there are none.
func (c Checkpoint) AllFindings() *findings.Run {
	if c.Findings == nil {
		return nil
	}
	all := *c.Findings
	all.Chains = make([]findings.Chain, len(c.Chains))
	for i, chain := range c.Chains {
		all.Chains[i] = chain.Findings
	}
	return &all
}
