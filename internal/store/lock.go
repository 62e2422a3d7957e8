package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// A writer renews its claim often, and one that nobody has renewed for a lease is abandoned.
const (
	lease            = 30 * time.Second
	renewalsPerLease = 15
)

// guard keeps other writers out, in two ways. The system's lock ends with the process, however it
// ends, but a cluster's file system may have none, or one that holds only within a node. So a writer
// also leaves a claim, which is a file that names its process.
type guard struct {
	dir    string
	system *flock.Flock
	claim  claim
	lease  time.Duration

	confirmed time.Time
	stop      chan struct{}
	renewing  sync.WaitGroup
}

func lock(d disk, dir string) (*guard, error) { return lockFor(d, dir, lease) }

func lockFor(d disk, dir string, lease time.Duration) (*guard, error) {
	g := &guard{dir: dir, claim: newClaim(), lease: lease, stop: make(chan struct{})}
	g.system = flock.New(filepath.Join(dir, lockFile), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
	locked, err := d.tryLock(g.system)
	// Any error but that of opening the file means that there are no locks here.
	if errors.As(err, new(*fs.PathError)) {
		return nil, cannotWrite(dir, err)
	}
	if err == nil && !locked {
		return nil, lockedBy(dir, "another process")
	}
	g.claim.locks = locked
	if err := os.WriteFile(g.claim.path(dir), nil, 0o666); err != nil {
		return nil, errors.Join(cannotWrite(dir, err), g.release())
	}
	g.renewing.Go(g.keepRenewing)
	// Each writer makes its claim before it looks for others, so of two at least one sees the other.
	if err := g.removeAbandonedClaims(); err != nil {
		return nil, errors.Join(err, g.release())
	}
	return g, nil
}

func cannotWrite(dir string, err error) error {
	return fmt.Errorf("cannot write in %s: %w; use a folder that you may change, on a disk that has room", dir, cause(err))
}

func lockedBy(dir, writer string) error {
	return fmt.Errorf("the run in %s is locked: %s is writing it; wait for that one to end, or stop it", dir, writer)
}

// removeAbandonedClaims fails if another claim is in use.
func (g *guard) removeAbandonedClaims() error {
	entries, err := os.ReadDir(g.dir)
	if err != nil {
		return cannotWrite(g.dir, err)
	}
	for _, entry := range entries {
		other, isClaim := parseClaim(entry.Name())
		if !isClaim || other == g.claim {
			continue
		}
		if !g.isAbandoned(other) {
			return lockedBy(g.dir, fmt.Sprintf("another process (%d on %s)", other.process, other.host))
		}
		if err := os.Remove(other.path(g.dir)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return cannotWrite(g.dir, err)
		}
	}
	return nil
}

func (g *guard) isAbandoned(other claim) bool {
	if other.boot == g.claim.boot && other.locks && g.claim.locks {
		return true // it has let go of the system's lock
	}
	if other.boot == g.claim.boot && other.namespace == g.claim.namespace {
		switch stateOf(other.process) {
		case ended:
			return true
		case suspended:
			return false
		case running: // or its number has gone to another process, which only the renewals can tell
		}
	}
	return g.lapses(other)
}

// lapses watches a claim until it is renewed, is given up, or is a lease old. Both times come from the
// file system, so the machines' clocks need not agree.
func (g *guard) lapses(other claim) bool {
	first, _ := other.renewedAt(g.dir)
	now, _ := g.claim.renewedAt(g.dir)
	deadline := time.Now().Add(g.lease - max(0, now.Sub(first)))
	for time.Now().Before(deadline) {
		time.Sleep(g.lease / renewalsPerLease / 10)
		latest, err := other.renewedAt(g.dir)
		if err != nil || !latest.Equal(first) {
			return errors.Is(err, fs.ErrNotExist)
		}
	}
	return true
}

func (g *guard) keepRenewing() {
	for {
		select {
		case <-g.stop:
			return
		case <-time.After(g.lease / renewalsPerLease):
			_ = g.claim.renew(g.dir) // if the claim lapses for it, confirm will say so
		}
	}
}

// errTakenOver stops a writer that stood still for a whole lease, as a suspended job does.
var errTakenOver = errors.New("another process has taken the run over")

// confirm fails if the claim has been removed. It is cheap enough to come before every write.
func (g *guard) confirm() error {
	now := time.Now().Round(0) // the wall clock, which also counts the time that a machine sleeps
	if now.Sub(g.confirmed).Abs() < g.lease/renewalsPerLease {
		return nil
	}
	if errors.Is(g.claim.renew(g.dir), fs.ErrNotExist) {
		return errTakenOver
	}
	g.confirmed = now
	return nil
}

func (g *guard) release() error {
	close(g.stop)
	g.renewing.Wait()
	_ = os.Remove(g.claim.path(g.dir)) // one that stays behind is abandoned
	return g.system.Unlock()
}
