package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

const dataFile = "data.bin"

const testColumns, testChains, testDraws = 2, 2, 6

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func requireError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("got the error %v, want one with %q", err, words)
	}
}

func manifest(shard, shards int) Manifest {
	return Manifest{Shard: shard, Shards: shards, Settings: Settings{Schema: []byte(`{}`), Columns: testColumns, Chains: testChains, Thin: 1, Seed: 7}}
}

var origin = Origin{Command: "manychain run", Files: map[string][]byte{dataFile: []byte("the data")}}

// values gives every draw a number that tells where it belongs.
func values(firstChain int) Columns {
	return func(column, chain int) []float64 {
		draws := make([]float64, testDraws)
		for i := range draws {
			draws[i] = float64(100*column + 10*(firstChain+chain) + i + 1)
		}
		return draws
	}
}

func saveUpTo(w *Writer, draws int) error {
	first, count := w.Manifest.Held()
	next := Checkpoint{Plan: Plan{Target: testDraws, Finished: draws == testDraws}}
	for range count {
		next.Chains = append(next.Chains, ChainState{Draws: draws, Stream: []byte{byte(draws)}})
	}
	return w.Save(next, values(first))
}

func storeWhole(t *testing.T, m Manifest) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run")
	w, err := Create(dir, false, m, origin, Plan{Target: testDraws})
	must(t, err)
	must(t, errors.Join(saveUpTo(w, 2), saveUpTo(w, testDraws), w.Close()))
	return dir
}

// load returns how many draws the run has, and fails the test if any is wrong or its state is out of step.
func load(t *testing.T, dir string) (int, error) {
	t.Helper()
	run, err := Open(dir)
	if err != nil {
		return 0, err
	}
	kept := run.Checkpoint.Kept()
	var got [testColumns][testChains][testDraws]float64
	if err := run.Load(func(column, chain int) []float64 { return got[column][chain][:kept] }, 3); err != nil {
		return 0, err
	}
	for chain, state := range run.Checkpoint.Chains {
		if kept > 0 && !bytes.Equal(state.Stream, []byte{byte(kept)}) {
			t.Fatalf("the state %v does not go with %d draws", state.Stream, kept)
		}
		for column := range testColumns {
			if want := values(0)(column, chain)[:kept]; fmt.Sprint(got[column][chain][:kept]) != fmt.Sprint(want) {
				t.Fatalf("wrong draws %v, want %v", got[column][chain][:kept], want)
			}
		}
	}
	return kept, nil
}

// failingDisk does so much and then nothing more, as a killed process or a full disk would. Every
// operation costs one unit, and a write one for each of its stretches.
type failingDisk struct {
	realDisk
	left int
}

const stretch = 12

func (d *failingDisk) spend(action func() error) error {
	d.left--
	if d.left < 0 {
		return syscall.ENOSPC
	}
	return action()
}

func (d *failingDisk) write(file *os.File, data []byte) error {
	for ; len(data) > 0; data = data[min(stretch, len(data)):] {
		if err := d.spend(func() error { return d.realDisk.write(file, data[:min(stretch, len(data))]) }); err != nil {
			return err
		}
	}
	return nil
}

func (d *failingDisk) sync(*os.File) error { return d.spend(func() error { return nil }) }
func (d *failingDisk) rename(from, to string) error {
	return d.spend(func() error { return os.Rename(from, to) })
}
func (d *failingDisk) remove(path string) error {
	return d.spend(func() error { return os.Remove(path) })
}

func TestCutAtEveryBoundary(t *testing.T) {
	for budget, whole := 0, false; !whole; budget++ {
		dir, saved, cut := filepath.Join(t.TempDir(), "run"), 0, &failingDisk{left: budget}
		w, err := create(cut, dir, false, manifest(1, 1), origin, Plan{Target: testDraws})
		if err == nil {
			for _, draws := range []int{2, testDraws} {
				if err = saveUpTo(w, draws); err != nil {
					break
				}
				saved = draws
			}
			must(t, w.Close())
		}
		whole = cut.left >= 0
		if err != nil && !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("cut at %d: %v", budget, err)
		}

		if Holds(dir) {
			if kept, err := load(t, dir); err != nil || kept < saved {
				t.Fatalf("cut at %d: %d draws of the %d saved, %v", budget, kept, saved, err)
			}
			w, err = reopen(&failingDisk{left: 1e6}, dir)
		} else {
			w, err = create(&failingDisk{left: 1e6}, dir, false, manifest(1, 1), origin, Plan{Target: testDraws})
		}
		must(t, err)
		must(t, errors.Join(saveUpTo(w, testDraws), w.Close()))
		if kept, err := load(t, dir); err != nil || kept != testDraws {
			t.Fatalf("cut at %d and finished: %d draws, %v", budget, kept, err)
		}
	}
}

func TestReplacementCutShortCanBeRepeated(t *testing.T) {
	for budget := range 2*len(ownFiles) + 4 {
		dir := storeWhole(t, manifest(1, 1))
		if _, err := create(&failingDisk{left: budget}, dir, true, manifest(1, 1), origin, Plan{}); !errors.Is(err, syscall.ENOSPC) {
			t.Fatalf("cut at %d: %v", budget, err)
		}
		w, err := Create(dir, true, manifest(1, 1), origin, Plan{})
		must(t, err)
		must(t, w.Close())
	}
}

func TestDamageIsAnErrorOrHarmless(t *testing.T) {
	dir := storeWhole(t, manifest(1, 1))
	for _, name := range []string{manifestFile, checkpointFile, spareFile, drawsFile, dataFile} {
		path, hasCopy := filepath.Join(dir, name), name == checkpointFile || name == spareFile
		content, err := os.ReadFile(path)
		must(t, err)
		check := func(damage string) {
			kept, err := load(t, dir)
			if err == nil && kept != testDraws || err != nil && hasCopy || err == nil && (name == drawsFile || name == dataFile) {
				t.Fatalf("%s %s: %d draws, %v", name, damage, kept, err)
			}
		}
		for i := range content {
			flipped := bytes.Clone(content)
			flipped[i] ^= 1 << (i % 8)
			must(t, os.WriteFile(path, flipped, 0o666))
			check(fmt.Sprint("flipped at ", i))
			must(t, os.WriteFile(path, content[:i], 0o666))
			check(fmt.Sprint("cut at ", i))
		}
		must(t, os.Remove(path))
		check("removed")
		if _, err := load(t, dir); !hasCopy {
			requireError(t, err, name+" is missing")
		}
		must(t, os.WriteFile(path, content, 0o666))
	}
}

func TestFilesOfAnotherRunAreRefused(t *testing.T) {
	other := manifest(1, 1)
	other.Settings.Seed++
	dir := storeWhole(t, manifest(1, 1))
	must(t, os.Rename(filepath.Join(storeWhole(t, other), drawsFile), filepath.Join(dir, drawsFile)))
	_, err := load(t, dir)
	requireError(t, err, "checksum")
}

func TestNewerFormatIsNamed(t *testing.T) {
	dir := storeWhole(t, manifest(1, 1))
	must(t, os.WriteFile(filepath.Join(dir, manifestFile), fmt.Appendf(nil, `{"format":%d,"crc32c":"other"}`, Format+1), 0o666))
	_, err := Open(dir)
	requireError(t, err, "newer manychain")
}

func TestOneWriterAtATime(t *testing.T) {
	dir := storeWhole(t, manifest(1, 1))
	w, err := reopen(realDisk{}, dir)
	must(t, err)
	_, err = reopen(realDisk{}, dir)
	requireError(t, err, "another process")
	_, err = Create(dir, true, manifest(1, 1), origin, Plan{})
	requireError(t, err, "another process")
	if kept, err := load(t, dir); err != nil || kept != testDraws {
		t.Errorf("a locked run reads as %d draws, %v", kept, err)
	}
	must(t, w.Close())
	w, err = reopen(realDisk{}, dir)
	must(t, err)
	must(t, w.Close())
}

func TestOnlyARunIsEverReplaced(t *testing.T) {
	for _, name := range []string{"notes.txt", dataFile, manifestFile} {
		dir := t.TempDir()
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o666))
		_, err := Create(dir, true, manifest(1, 1), origin, Plan{})
		requireError(t, err, "not empty")
	}
	dir := storeWhole(t, manifest(1, 1))
	must(t, os.WriteFile(filepath.Join(dir, "notes.txt"), []byte("mine"), 0o666))
	_, err := Create(dir, false, manifest(1, 1), origin, Plan{})
	requireError(t, err, "--force")
	w, err := Create(dir, true, manifest(1, 1), Origin{}, Plan{})
	must(t, err)
	must(t, w.Close())
	if !exists(dir, "notes.txt") || exists(dir, dataFile) {
		t.Error("replacing a run must remove its files and no others")
	}
}

func TestMerge(t *testing.T) {
	first, second := storeWhole(t, manifest(1, 2)), storeWhole(t, manifest(2, 2))
	out := filepath.Join(t.TempDir(), "whole")
	foreign := manifest(2, 2)
	foreign.Settings.Seed++
	unfinished := filepath.Join(t.TempDir(), "part")
	w, err := Create(unfinished, false, manifest(2, 2), origin, Plan{Target: testDraws})
	must(t, err)
	must(t, w.Close())
	for words, dirs := range map[string][]string{
		"missing from the shards: 2/2": {first}, "repeated": {first, second, first}, "seed": {first, storeWhole(t, foreign)}, "unfinished": {first, unfinished},
	} {
		requireError(t, Merge(dirs, out, false, noPriors), words)
	}
	requireError(t, Merge([]string{first, second}, first, true, noPriors), "one of the shards")
	cutShort, err := Create(out, false, manifest(1, 1), origin, Plan{Target: testDraws})
	must(t, err)
	must(t, cutShort.Close())
	must(t, Merge([]string{second, first}, out, false, noPriors))
	requireError(t, Merge([]string{second, first}, out, false, noPriors), "already holds")
	if kept, err := load(t, out); err != nil || kept != testDraws {
		t.Errorf("the merged run has %d draws, %v", kept, err)
	}
}

func noPriors(*Run) (Priors, error) { return nil, nil }

func reopen(d disk, dir string) (*Writer, error) {
	run, err := Open(dir)
	if err != nil {
		return nil, err
	}
	return run.lock(d)
}
