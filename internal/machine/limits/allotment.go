package limits

import (
	"io/fs"
	"math"
	"os"
	"path"
	"runtime/metrics"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// allotment is memory past which the process would be killed, or could not allocate.
type allotment struct {
	bytes int64
	// source completes "the memory that …", and remedy says how to get more.
	source, remedy string
}

var unlimited = allotment{bytes: math.MaxInt64}

// allotted returns the tightest limit on this process.
var allotted = sync.OnceValue(func() allotment {
	root := os.DirFS("/")
	return tightest(slurmAllotment(os.Getenv), cgroupAllotment(root), addressAllotment(root, Mapped()))
})

func tightest(all ...allotment) allotment {
	least := unlimited
	for _, a := range all {
		if a.bytes < least.bytes {
			least = a
		}
	}
	return least
}

// Mapped returns the bytes that Go has taken from the system, which is about the most that it has used.
func Mapped() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// slurmAllotment reads the allocation of the job that the process is a part of.
func slurmAllotment(getenv func(string) string) allotment {
	// A cluster that does not account for memory gives each node a nominal megabyte.
	const leastMegabytes = 16
	number := func(name string) int64 {
		n, _ := strconv.ParseInt(getenv(name), 10, 32)
		return n
	}
	megabytes := number("SLURM_MEM_PER_NODE")
	if megabytes == 0 {
		megabytes = number("SLURM_MEM_PER_CPU") * max(number("SLURM_CPUS_ON_NODE"), number("SLURM_CPUS_PER_TASK"), 1)
	}
	if megabytes < leastMegabytes || megabytes > math.MaxInt32 {
		return unlimited
	}
	return allotment{megabytes << 20, "Slurm gave this job", "ask Slurm for more with its option --mem"}
}

// cgroupAllotment returns the lowest limit of the process's control group and of those above it.
func cgroupAllotment(root fs.FS) allotment {
	least := unlimited
	for _, line := range linesOf(root, "proc/self/cgroup") {
		parts := strings.SplitN(line, ":", 3)
		if len(parts) < 3 {
			continue
		}
		// Past memory.high a process is not killed, but all but stopped.
		kind, files := "cgroup2", []string{"memory.max", "memory.high"}
		if hasMemory(parts[1]) {
			kind, files = "cgroup", []string{"memory.limit_in_bytes"}
		} else if parts[1] != "" {
			continue
		}
		for _, folder := range cgroupFolders(root, kind, parts[2]) {
			for _, file := range files {
				least = tightest(least, cgroupLimit(root, path.Join(folder, file)))
			}
		}
	}
	return least
}

func hasMemory(controllers string) bool {
	return slices.Contains(strings.Split(controllers, ","), "memory")
}

func cgroupLimit(root fs.FS, file string) allotment {
	const none = 1 << 60 // version 1 writes a huge number where version 2 writes "max"
	text, _ := fs.ReadFile(root, strings.TrimPrefix(file, "/"))
	bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	if err != nil || bytes <= 0 || bytes > none {
		return unlimited
	}
	return allotment{bytes, "this container or job (its cgroup) may use", "give it more memory"}
}

// cgroupFolders returns the folders of a group and of those above it, as far as they are mounted. A
// container often sees only its own group, at the top of the mount.
func cgroupFolders(root fs.FS, kind, group string) (folders []string) {
	unescape := strings.NewReplacer(`\040`, " ", `\134`, `\`).Replace
	for _, line := range linesOf(root, "proc/self/mountinfo") {
		before, after, _ := strings.Cut(line, " - ")
		mount, system := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(system) < 3 || system[0] != kind || kind == "cgroup" && !hasMemory(system[2]) {
			continue
		}
		top, mountPoint := strings.TrimSuffix(unescape(mount[3]), "/"), unescape(mount[4])
		below, visible := strings.CutPrefix(group+"/", top+"/")
		if !visible || strings.HasPrefix(below, "../") {
			continue
		}
		for below = path.Clean(below); below != "." && below != "/"; below = path.Dir(below) {
			folders = append(folders, path.Join(mountPoint, below))
		}
		folders = append(folders, mountPoint)
	}
	return folders
}

// addressAllotment returns what ulimit -v and -d leave for Go's heap. They also count what is only
// reserved: over a gigabyte at the start, more for each thread, and freed blocks too small to use again.
func addressAllotment(root fs.FS, mapped int64) allotment {
	const step = 16 << 20 // so that the result is the same from one start to the next
	least, limits := unlimited, linesOf(root, "proc/self/limits")
	for _, kind := range []struct{ limit, usage, flag string }{{"Max address space", "VmSize:", "-v"}, {"Max data size", "VmData:", "-d"}} {
		limit, set := numberAfter(limits, kind.limit)
		if !set {
			continue
		}
		kilobytes, _ := numberAfter(linesOf(root, "proc/self/status"), kind.usage)
		free := limit - max(0, kilobytes<<10-mapped)
		least = tightest(least, allotment{max(free/4*3/step, 1) * step, "ulimit " + kind.flag + " leaves", "raise that limit"})
	}
	return least
}

func linesOf(root fs.FS, file string) []string {
	text, _ := fs.ReadFile(root, file)
	return strings.Split(string(text), "\n")
}

func numberAfter(lines []string, label string) (number int64, found bool) {
	for _, line := range lines {
		if rest, labelled := strings.CutPrefix(line, label); labelled {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			number, err := strconv.ParseInt(word, 10, 64)
			return number, err == nil
		}
	}
	return 0, false
}
