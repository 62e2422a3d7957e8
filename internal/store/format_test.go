package store

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		must(t, err)
		files[entry.Name()] = string(content)
	}
	return files
}

func TestSettingsThatThisReleaseWouldWriteOtherwiseAreNoDamage(t *testing.T) {
	dir := t.TempDir()
	settings := `{"thin":1,"chains":1,"columns":1,"a_later_field":3}`
	for name, content := range map[string]string{
		manifestFile:   `{"shard":1,"shards":1,"settings":` + settings + `}`,
		checkpointFile: fmt.Sprintf(`{"chains":[{}],"run":%d}`, checksum([]byte(settings))),
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), fmt.Appendf(nil, `{"format":1,"crc32c":%d,"content":%s}`, checksum([]byte(content)), content), 0o666))
	}
	_, err := Open(dir)
	must(t, err)
}

func TestReplacingRemovesOnlyWhatTheManifestLists(t *testing.T) {
	dir := storeWhole(t, manifest(1, 1))
	for _, name := range []string{"model.stan", "times.txt"} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o666))
	}
	before := filesIn(t, dir)
	_, err := Create(dir, true, manifest(1, 1), Origin{Files: map[string][]byte{"model.stan": nil}}, Plan{})
	requireError(t, err, "model.stan is not a part of the run")
	if !maps.Equal(filesIn(t, dir), before) {
		t.Error("a refused run changed the folder")
	}

	w, err := Create(dir, true, manifest(1, 1), Origin{Files: map[string][]byte{"program.json": []byte("{}")}}, Plan{})
	must(t, err)
	must(t, errors.Join(w.Close(), Remove(dir)))
	if got := filesIn(t, dir); !maps.Equal(got, map[string]string{"model.stan": "mine", "times.txt": "mine"}) {
		t.Errorf("the folder was left with %q", got)
	}
}

func TestAKilledStartLeavesNoUnlistedFile(t *testing.T) {
	program := Origin{Files: map[string][]byte{"program.json": []byte(strings.Repeat("x", 3*stretch))}}
	for budget, whole := 0, false; !whole; budget++ {
		dir := filepath.Join(t.TempDir(), "run")
		w, err := create(&failingDisk{left: budget}, dir, false, manifest(1, 1), program, Plan{})
		whole = err == nil
		if whole {
			must(t, w.Close())
		}
		w, err = create(&failingDisk{left: 1e6}, dir, whole, manifest(1, 1), origin, Plan{})
		must(t, err)
		must(t, w.Close())
		if exists(dir, "program.json") || exists(dir, "program.json"+partSuffix) {
			t.Fatalf("cut at %d, the first start's file stayed", budget)
		}
	}
}

func TestAttachedNamesStayInTheFolder(t *testing.T) {
	for _, name := range []string{"../data.bin", "a/b.txt", `a\b.txt`, "..", "", drawsFile, lockFile, "DRAWS.BIN", "a.part"} {
		_, err := Create(filepath.Join(t.TempDir(), "run"), false, manifest(1, 1), Origin{Files: map[string][]byte{name: nil}}, Plan{})
		requireError(t, err, "cannot hold")
	}
}

func TestRevertRestoresEveryByte(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	w, err := Create(dir, false, manifest(1, 1), origin, Plan{Target: testDraws})
	must(t, err)
	must(t, errors.Join(saveUpTo(w, 2), w.Close()))
	before := filesIn(t, dir)
	w, err = reopen(realDisk{}, dir)
	must(t, err)
	must(t, errors.Join(saveUpTo(w, 4), saveUpTo(w, testDraws), w.Revert(), w.Close()))
	if !maps.Equal(filesIn(t, dir), before) {
		t.Error("the files differ")
	}
}

func TestMergeComparesPriors(t *testing.T) {
	under := func(shard int, scale float64) string {
		m := manifest(shard, 2)
		m.Settings.Priors = Priors{"sigma2.scale": {scale}}
		return storeWhole(t, m)
	}
	out, unrecorded := filepath.Join(t.TempDir(), "whole"), storeWhole(t, manifest(2, 2))
	requireError(t, Merge([]string{under(1, 1), under(2, 2)}, out, false, noPriors), "sigma2.scale is [2], not [1]")
	recovered := func(*Run) (Priors, error) { return Priors{"sigma2.scale": {3 + 1e-11}}, nil }
	requireError(t, Merge([]string{under(1, 1), unrecorded}, out, false, recovered), "sigma2.scale")
	must(t, Merge([]string{under(1, 3), unrecorded}, out, false, recovered))
	if kept, err := load(t, out); err != nil || kept != testDraws {
		t.Errorf("the merged run has %d draws, %v", kept, err)
	}
}
