package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/manychain/manychain/internal/machine/limits"
)

// Run is a stored run as of one checkpoint. It stays valid while another process adds to the folder.
type Run struct {
	Dir        string
	Manifest   Manifest
	Checkpoint Checkpoint
	Origin     Origin

	fingerprint    uint32
	checkpointText []byte
}

// Holds reports whether dir holds a run, whole or damaged.
func Holds(dir string) bool {
	return exists(dir, manifestFile) || exists(dir, lockFile) && sizeOf(dir, drawsFile) > 0
}

func exists(dir, name string) bool {
	_, err := os.Lstat(filepath.Join(dir, name))
	return err == nil
}

func sizeOf(dir, name string) int64 {
	info, err := os.Stat(filepath.Join(dir, name))
	if err != nil {
		return 0
	}
	return info.Size()
}

func requireRun(dir string) error {
	switch {
	case Holds(dir):
		return nil
	case exists(dir, lockFile):
		return fmt.Errorf("the run in %s has saved nothing yet; if it was stopped, start it again", dir)
	case !exists(dir, ""):
		return fmt.Errorf("%s does not exist; give the folder that a run stored with --out", dir)
	}
	return fmt.Errorf("%s is not a stored run; give the folder that a run stored with --out", dir)
}

// Open reads a run's manifest, latest checkpoint and attached files. The draws are checked as they
// are loaded.
func Open(dir string) (*Run, error) {
	r, err := openState(dir)
	if err != nil {
		return nil, err
	}
	if r.Origin, err = readOrigin(dir, r.Manifest); err != nil {
		return nil, err
	}
	return r, nil
}

type sharedRun struct{}

// Share returns a context that carries the run through a public function to [OpenShared], so that both
// sides see one checkpoint.
func (r *Run) Share(ctx context.Context) context.Context {
	return context.WithValue(ctx, sharedRun{}, r)
}

// OpenShared is [Open], unless ctx carries that run already.
func OpenShared(ctx context.Context, dir string) (*Run, error) {
	if r, shared := ctx.Value(sharedRun{}).(*Run); shared && r.Dir == dir {
		return r, nil
	}
	return Open(dir)
}

// openState is Open without the attached files.
func openState(dir string) (*Run, error) {
	if err := requireRun(dir); err != nil {
		return nil, err
	}
	manifest, err := unseal[Manifest](dir, manifestFile)
	if err != nil {
		return nil, err
	}
	r := &Run{Dir: dir, Manifest: manifest.content}
	r.fingerprint, err = fingerprintOf(manifest.file)
	if err != nil || !r.Manifest.valid() {
		return nil, damaged(dir, manifestFile, "has impossible settings")
	}
	if err := r.readCheckpoint(checkpointFile); err != nil && r.readCheckpoint(spareFile) != nil {
		return nil, err
	}
	return r, nil
}

// SeedOf returns the seed of the run in dir, if its manifest is whole.
func SeedOf(dir string) (seed uint64, found bool) {
	manifest, err := unseal[Manifest](dir, manifestFile)
	return manifest.content.Settings.Seed, err == nil
}

func (m Manifest) valid() bool {
	s := m.Settings
	for name := range s.Attached {
		if !isAttachable(name) {
			return false
		}
	}
	return s.Columns >= 1 && s.Columns <= limits.Variables && s.Chains <= limits.Chains && s.Warmup >= 0 && s.Thin >= 1 &&
		m.Shard >= 1 && m.Shard <= m.Shards && m.Shards <= s.Chains
}

func (r *Run) readCheckpoint(name string) error {
	checkpoint, err := unseal[Checkpoint](r.Dir, name)
	if err != nil {
		return err
	}
	_, chains := r.Manifest.Held()
	if checkpoint.content.Run != r.fingerprint || len(checkpoint.content.Chains) != chains {
		return damaged(r.Dir, name, "belongs to another run")
	}
	r.Checkpoint, r.checkpointText = checkpoint.content, checkpoint.file
	return nil
}

// Differs names the first way in which two runs would give different draws, or returns nil.
func (s Settings) Differs(other Settings) error {
	switch {
	case s.Seed != other.Seed:
		return fmt.Errorf("its seed is %d, not %d", s.Seed, other.Seed)
	case s.Chains != other.Chains:
		return fmt.Errorf("it has %d chains, not %d", s.Chains, other.Chains)
	case s.Warmup != other.Warmup || s.Thin != other.Thin:
		return errors.New("its warm-up or thinning differs")
	case !s.sameData(other):
		return errors.New("its data differ")
	case !slices.Equal(s.Schema, other.Schema) || !maps.Equal(s.Attached, other.Attached):
		return errors.New("its model, priors or preparation differ")
	case s.Signature != other.Signature:
		return errors.New("its model or data differ")
	}
	return nil
}
