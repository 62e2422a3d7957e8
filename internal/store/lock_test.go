package store

import (
	"cmp"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

// locklessDisk answers as Lustre does under noflock, or NFS without its lock daemon.
type locklessDisk struct {
	realDisk
	err error
}

func (d locklessDisk) tryLock(lock *flock.Flock) (bool, error) {
	return false, cmp.Or(os.WriteFile(lock.Path(), nil, 0o666), d.err)
}

var noLocks = locklessDisk{err: syscall.ENOSYS}

const shortLease = 1500 * time.Millisecond

func claimOfAnotherNode() claim {
	c := newClaim()
	c.host, c.boot = "node7", c.boot+1
	return c
}

func TestOneWriterWithoutLocks(t *testing.T) {
	t.Parallel()
	for _, missing := range []error{syscall.ENOSYS, syscall.ENOLCK} {
		dir, d := t.TempDir(), locklessDisk{err: missing}
		first, err := lockFor(d, dir, shortLease)
		must(t, err)
		_, err = lockFor(d, dir, shortLease)
		requireError(t, err, "another process")
		_, err = lockFor(realDisk{}, dir, shortLease) // the lock daemon is back
		requireError(t, err, "another process")
		must(t, errors.Join(first.confirm(), first.release()))
		second, err := lockFor(d, dir, shortLease)
		must(t, err)
		must(t, second.release())
	}
}

func TestWritersThatStartTogetherNeverOverlap(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var writing atomic.Int32
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			g, err := lockFor(noLocks, dir, lease)
			if err != nil {
				return
			}
			if writing.Add(1) > 1 {
				t.Error("two writers hold the run")
			}
			time.Sleep(20 * time.Millisecond)
			writing.Add(-1)
			_ = g.release()
		})
	}
	group.Wait()
}

func TestClaimOfAKilledProcessEndsAtOnce(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("always has locks")
	}
	gone := exec.Command("true")
	must(t, gone.Run())
	dir, left := storeWhole(t, manifest(1, 1)), newClaim()
	left.process = gone.Process.Pid
	for _, d := range []disk{noLocks, realDisk{}} {
		must(t, os.WriteFile(left.path(dir), nil, 0o666))
		g, err := lockFor(d, dir, 24*time.Hour)
		must(t, err)
		must(t, g.release())
		if claims, _ := filepath.Glob(filepath.Join(dir, claimPrefix+"*")); len(claims) > 0 {
			t.Errorf("claims are left: %v", claims)
		}
	}
}

// The system's lock succeeds here, as it does where locks hold only within a node.
func TestClaimOfAnotherNodeHoldsUntilItLapses(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	other := &guard{dir: dir, claim: claimOfAnotherNode(), lease: shortLease, stop: make(chan struct{})}
	must(t, os.WriteFile(other.claim.path(dir), nil, 0o666))
	other.renewing.Go(other.keepRenewing)
	_, err := lockFor(realDisk{}, dir, shortLease)
	requireError(t, err, "on node7")

	close(other.stop)
	other.renewing.Wait()
	g, err := lockFor(realDisk{}, dir, shortLease)
	must(t, err)
	must(t, g.release())
	if err := other.confirm(); !errors.Is(err, errTakenOver) {
		t.Errorf("the writer that stood still is told %v", err)
	}
}

func TestWriterThatWasTakenOverWritesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	w, err := create(noLocks, dir, false, manifest(1, 1), origin, Plan{Target: testDraws})
	must(t, err)
	must(t, saveUpTo(w, 2))
	size := sizeOf(dir, drawsFile)
	must(t, os.Remove(w.guard.claim.path(dir)))
	w.guard.confirmed = time.Time{}
	requireError(t, saveUpTo(w, testDraws), "taken")
	must(t, w.Close())
	if kept, err := load(t, dir); err != nil || kept != 2 || sizeOf(dir, drawsFile) != size {
		t.Errorf("the run has %d draws, %v", kept, err)
	}
}

func TestStartThatLeftOnlyItsClaimCanBeRepeated(t *testing.T) {
	dir, left := t.TempDir(), claimOfAnotherNode()
	must(t, errors.Join(os.WriteFile(filepath.Join(dir, lockFile), nil, 0o666), os.WriteFile(left.path(dir), nil, 0o666)))
	must(t, os.Chtimes(left.path(dir), time.Time{}, time.Now().Add(-2*lease)))
	w, err := Create(dir, false, manifest(1, 1), origin, Plan{})
	must(t, err)
	must(t, w.Close())
}

// busyDisk refuses to rename over a file so many times, as Windows does while another program reads it.
type busyDisk struct {
	realDisk
	name     string
	refusals int
	err      error
}

func (d *busyDisk) rename(from, to string) error {
	if filepath.Base(to) == d.name && d.refusals > 0 {
		d.refusals--
		return d.err
	}
	return os.Rename(from, to)
}

func TestBusyFilesDoNotEndARun(t *testing.T) {
	for _, d := range []*busyDisk{{name: checkpointFile, refusals: 3, err: syscall.EACCES}, {name: spareFile, refusals: 1e6, err: syscall.ENOSPC}} {
		dir := filepath.Join(t.TempDir(), "run")
		w, err := create(d, dir, false, manifest(1, 1), origin, Plan{Target: testDraws})
		must(t, err)
		must(t, errors.Join(saveUpTo(w, testDraws), w.Close()))
		if kept, err := load(t, dir); err != nil || kept != testDraws || exists(dir, d.name+partSuffix) {
			t.Errorf("with %s busy the run has %d draws, %v", d.name, kept, err)
		}
	}
}

func TestAFullDiskGetsItsSpaceBack(t *testing.T) {
	dir, d := filepath.Join(t.TempDir(), "run"), &failingDisk{left: 1e6}
	w, err := create(d, dir, false, manifest(1, 1), origin, Plan{Target: testDraws})
	must(t, err)
	d.left = 2
	requireError(t, saveUpTo(w, testDraws), "last checkpoint is whole")
	must(t, w.Close())
	if size := sizeOf(dir, drawsFile); size != 0 {
		t.Errorf("%d bytes of a torn block are left", size)
	}
}
