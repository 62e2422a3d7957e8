package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
)

// asCommand makes the test binary act as manychain, for the tests that need a real process.
const asCommand = "MANYCHAIN_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	_ = os.Unsetenv("COLUMNS") // it would change every table
	os.Exit(m.Run())
}

var (
	lynxFile     = mustAbs("../../docs/data/lynx.csv")
	faithfulFile = mustAbs("../../docs/data/faithful.csv")
)

func mustAbs(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil {
		panic(err)
	}
	return absolute
}

type outcome struct {
	status         int
	stdout, stderr string
}

// call runs the command in this process.
func call(t *testing.T, args ...string) outcome {
	t.Helper()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0)) // --workers lowers it
	var stdout, stderr strings.Builder
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(""))
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	status := cli.Execute(t.Context(), root)
	return outcome{status, stdout.String(), stderr.String()}
}

// process prepares the command as a process of its own.
func process(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	program, err := os.Executable()
	must(t, err)
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

// succeed returns the standard output of a command that must exit with 0.
func succeed(t *testing.T, args ...string) string {
	t.Helper()
	got := call(t, args...)
	if got.status != 0 {
		t.Fatalf("%q exited with %d: %s", args, got.status, got.stderr)
	}
	return got.stdout
}

// ask decodes what a command prints with --format json.
func ask[T any](t *testing.T, args ...string) (result T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(succeed(t, append(args, "--format", "json")...)), &result))
	return result
}

// refuse requires a command to exit with the status, and its error to hold the words.
func refuse(t *testing.T, status int, words string, args ...string) {
	t.Helper()
	if got := call(t, args...); got.status != status || !strings.Contains(got.stderr, words) {
		t.Errorf("%q exited with %d and %q, want %d and %q", args, got.status, got.stderr, status, words)
	}
}

// storeRun runs a job into a new folder.
func storeRun(t *testing.T, args ...string) (string, diag.Summary) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run")
	return dir, ask[diag.Summary](t, append([]string{"run", "--out", dir}, args...)...)
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func writeSeries(t *testing.T, values []float64) string {
	t.Helper()
	return writeFile(t, "y.csv", "y\n"+strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", "\n")+"\n")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
