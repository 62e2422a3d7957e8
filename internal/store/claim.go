package store

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const claimPrefix = "manychain.writer."

// claim names a writer. All of it stands in the name of its file, which is thus never half written.
type claim struct {
	host    string
	process int
	// boot tells machines apart, and namespace the containers on one, which number their processes apart.
	boot, namespace uint32
	// serial tells the writers of one process apart.
	serial uint32
	// locks says whether the writer also holds the system's lock.
	locks bool
}

func newClaim() claim {
	host, _ := os.Hostname()
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	if err != nil {
		boot = []byte(host)
	}
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	short, _, _ := strings.Cut(host, ".")
	return claim{host: notInHostName.ReplaceAllString(short, "-"), process: os.Getpid(),
		boot: checksum(boot), namespace: checksum([]byte(namespace)), serial: rand.Uint32()}
}

var notInHostName = regexp.MustCompile(`[^\w-]`)

func (c claim) name() string {
	return fmt.Sprintf("%s%s.%d.%08x-%08x-%08x-%t", claimPrefix, c.host, c.process, c.boot, c.namespace, c.serial, c.locks)
}

func (c claim) path(dir string) string { return filepath.Join(dir, c.name()) }

func parseClaim(name string) (c claim, isClaim bool) {
	host, numbers, _ := strings.Cut(strings.TrimPrefix(name, claimPrefix), ".")
	c.host = host
	_, err := fmt.Sscanf(numbers, "%d.%x-%x-%x-%t", &c.process, &c.boot, &c.namespace, &c.serial, &c.locks)
	return c, err == nil && c.name() == name
}

// renew writes to the file, so that it is the file system that dates it. It never makes the file.
func (c claim) renew(dir string) error {
	file, err := os.OpenFile(c.path(dir), os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = file.WriteString("\n")
	return errors.Join(err, file.Close())
}

// renewedAt opens the file, since only that makes NFS ask the server.
func (c claim) renewedAt(dir string) (time.Time, error) {
	file, err := os.Open(c.path(dir))
	if err != nil {
		return time.Time{}, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return time.Time{}, err
	}
	return info.ModTime(), nil
}

type processState int

const (
	running processState = iota
	suspended
	ended
)

// stateOf returns the state of a process on this machine, or running if it cannot be told.
func stateOf(id int) processState {
	if runtime.GOOS == "linux" {
		// The state follows the program's name, which is in brackets and may hold any character.
		status, _ := os.ReadFile("/proc/" + strconv.Itoa(id) + "/stat")
		switch rest := status[bytes.LastIndexByte(status, ')')+1:]; {
		case bytes.HasPrefix(rest, []byte(" Z")):
			return ended
		case bytes.HasPrefix(rest, []byte(" T")), bytes.HasPrefix(rest, []byte(" t")):
			return suspended
		}
	}
	process, err := os.FindProcess(id)
	if err != nil {
		return running
	}
	defer func() { _ = process.Release() }()
	if errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone) {
		return ended
	}
	return running
}
