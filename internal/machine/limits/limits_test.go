package limits

import (
	"strings"
	"testing"
	"testing/fstest"
)

const mebibyte, gibibyte = 1 << 20, 1 << 30

func files(namesAndTexts ...string) fstest.MapFS {
	root := fstest.MapFS{}
	for i := 0; i < len(namesAndTexts); i += 2 {
		root[namesAndTexts[i]] = &fstest.MapFile{Data: []byte(namesAndTexts[i+1] + "\n")}
	}
	return root
}

func TestCgroups(t *testing.T) {
	const (
		groups, mounts = "proc/self/cgroup", "proc/self/mountinfo"
		version2       = "30 24 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw"
		version1       = "33 31 0:30 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n35 31 0:32 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory"
	)
	for name, c := range map[string]struct {
		root fstest.MapFS
		want int64
	}{
		"no cgroups":   {files(), unlimited.bytes},
		"v2 container": {files(groups, "0::/", mounts, version2, "sys/fs/cgroup/memory.max", "5000"), 5000},
		"v2 no limit":  {files(groups, "0::/a", mounts, version2, "sys/fs/cgroup/a/memory.max", "max"), unlimited.bytes},
		"v2 high":      {files(groups, "0::/a", mounts, version2, "sys/fs/cgroup/a/memory.max", "900", "sys/fs/cgroup/a/memory.high", "700"), 700},
		"v2 parent": {files(groups, "0::/job/step/task", mounts, version2, "sys/fs/cgroup/job/step/task/memory.max", "max",
			"sys/fs/cgroup/job/memory.max", "4000", "sys/fs/cgroup/other/memory.max", "1"), 4000},
		"v1 beside v2": {files(groups, "4:memory:/slurm/job\n1:cpu:/x\n0::/", mounts, version1+"\n"+version2,
			"sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "3000", "sys/fs/cgroup/memory/x/memory.limit_in_bytes", "1"), 3000},
		"v1 no limit": {files(groups, "4:memory:/", mounts, version1, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"), unlimited.bytes},
		"v1 container": {files(groups, "4:cpu,memory:/docker/abc", mounts, `35 31 0:32 /docker/abc /my\040groups ro - cgroup cgroup rw,cpu,memory`,
			"my groups/memory.limit_in_bytes", "2000"), 2000},
		"another's mount": {files(groups, "4:memory:/docker/abcd", mounts, "35 31 0:32 /docker/abc /m ro - cgroup cgroup rw,memory",
			"m/memory.limit_in_bytes", "2000"), unlimited.bytes},
	} {
		if got := cgroupAllotment(c.root).bytes; got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
}

func TestSlurmAllocation(t *testing.T) {
	for _, c := range []struct {
		environment map[string]string
		want        int64
	}{
		{nil, unlimited.bytes},
		{map[string]string{"SLURM_MEM_PER_NODE": "2048"}, 2 * gibibyte},
		{map[string]string{"SLURM_MEM_PER_NODE": "0"}, unlimited.bytes},
		{map[string]string{"SLURM_MEM_PER_NODE": "1"}, unlimited.bytes},
		{map[string]string{"SLURM_MEM_PER_CPU": "512", "SLURM_CPUS_ON_NODE": "6"}, 3 * gibibyte},
		{map[string]string{"SLURM_MEM_PER_CPU": "512"}, 512 * mebibyte},
	} {
		if got := slurmAllotment(func(name string) string { return c.environment[name] }).bytes; got != c.want {
			t.Errorf("%v: got %d, want %d", c.environment, got, c.want)
		}
	}
}

func TestUlimitCountsWhatIsReserved(t *testing.T) {
	status := "VmSize:\t 1064960 kB\nVmData:\t   16384 kB"
	for limits, want := range map[string]int64{
		"Max data size  unlimited  unlimited  bytes\nMax address space  unlimited  unlimited  bytes":   unlimited.bytes,
		"Max data size  unlimited  unlimited  bytes\nMax address space  3221225472  unlimited  bytes":  1536 * mebibyte,
		"Max data size  1073741824  unlimited  bytes\nMax address space  3221225472  unlimited  bytes": 768 * mebibyte,
	} {
		if got := addressAllotment(files("proc/self/limits", limits, "proc/self/status", status), 16*mebibyte).bytes; got != want {
			t.Errorf("%q: got %d, want %d", limits, got, want)
		}
	}
}

func TestRefusalsNameTheLimit(t *testing.T) {
	free, job := budget{16 * gibibyte, unlimited}, budget{16 * gibibyte, allotment{gibibyte, "Slurm gave this job", "ask for more"}}
	wide, heavy := Demand{Columns: 128, Chains: 8}, Demand{Columns: 128, Chains: 8, SamplerBytes: 2 * gibibyte}
	const drawsInAGibibyte = gibibyte / (8 * 128 * 8)
	for i, c := range []struct {
		budget    budget
		demand    Demand
		length    int
		requested int64
		want      string
	}{
		{free, wide, 8 * drawsInAGibibyte, 0, ""},
		{free, wide, 8*drawsInAGibibyte + 1, 0, "raise --max-memory"},
		{free, wide, 20 * drawsInAGibibyte, 20 * gibibyte, ""},
		{free, heavy, 10, 0, "2 GiB for each chain"},
		{job, wide, drawsInAGibibyte / 2, 0, ""},
		{job, wide, drawsInAGibibyte/2 + 1, 0, "half of what Slurm gave"},
		{job, wide, drawsInAGibibyte, 20 * gibibyte, "ask for more"},
		{job, Demand{Columns: 1, Chains: 8}, 64 * drawsInAGibibyte, 0, "diagnostics"},
	} {
		err := c.demand.check(c.budget, c.length, c.requested)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, err, c.want)
		}
	}
}

func TestTheAllotmentAskedForIsJustEnough(t *testing.T) {
	const length = 50_000
	for _, d := range []Demand{{Columns: 1, Chains: 4}, {Columns: 300, Chains: 8}, {Columns: 20, Chains: 8, SamplerBytes: gibibyte}} {
		given := func(share float64) budget {
			return budget{1 << 40, allotment{bytes: int64(share * d.Allotment(length))}}
		}
		if d.check(given(1.001), length, 0) != nil || d.check(given(0.99), length, 0) == nil {
			t.Errorf("%+v asks for %s", d, Bytes(d.Allotment(length)))
		}
		if longest := d.longest(given(1.001), length/2, 0); longest >= length || longest < length/2 {
			t.Errorf("%+v may grow to %d draws beside a copy of %d", d, longest, length/2)
		}
	}
}
