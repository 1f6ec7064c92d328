// Bench times paxtrace check against programs that only read the same files, each
// as a whole process, and prints a table. Run it from the top of the repository.
package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/spf13/pflag"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	log.SetFlags(0)
	events := pflag.Int("events", 1_000_000, "the `LENGTH` of a run; growth is measured from a tenth of it")
	runs := pflag.Int("runs", 3, "keep the fastest of `N` runs")
	keep := pflag.String("keep", "", "leave the workloads in this `FOLDER`")
	yardstick := pflag.String("yardstick", "", "be a yardstick for the files: `decode` or valid")
	if pflag.Parse(); *yardstick != "" {
		readOnly(*yardstick == "decode", pflag.Args())
		return
	}
	for _, name := range pflag.Args() {
		if !slices.ContainsFunc(shapes, func(s shape) bool { return s.name == name }) {
			log.Fatalf("there is no shape %q", name)
		}
	}
	folder, err := os.MkdirTemp(*keep, "paxtrace-bench")
	must(err)
	b := bench{folder: folder, checker: filepath.Join(folder, "paxtrace.exe"), runs: max(1, *runs), keep: *keep != ""}
	if !b.keep {
		defer os.RemoveAll(folder)
	}
	b.self, err = os.Executable()
	must(err)
	build := exec.Command("go", "build", "-o", b.checker, "./cmd/paxtrace")
	build.Stderr = os.Stderr
	must(build.Run())

	fmt.Printf("%d events, %d cores, %s %s/%s\n\n", *events, runtime.GOMAXPROCS(0), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	fmt.Println("| shape | check | events/s | cores | faster than decode | faster than valid | time for 10× | peak memory | of the file |")
	fmt.Println("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, s := range shapes {
		if pflag.NArg() == 0 || slices.Contains(pflag.Args(), s.name) {
			b.row(s, *events)
		}
	}
}

type bench struct {
	folder, checker, self string
	runs                  int
	keep                  bool
}

// cost is that of the fastest run, with the most memory of any.
type cost struct {
	seconds     float64
	cores       float64 // processor time over the time that passed
	peak, input int64
}

func (b bench) row(s shape, events int) {
	check := slices.Concat([]string{b.checker, "check"}, s.flags)
	if s.profile != "" {
		path := filepath.Join(b.folder, s.name+".yaml")
		must(os.WriteFile(path, []byte(s.profile), 0o644))
		check = append(check, "--profile", path)
	}
	commands := [][]string{check}
	if !s.text {
		commands = append(commands, []string{b.self, "--yardstick=decode"}, []string{b.self, "--yardstick=valid"})
	}
	all := b.measure(s, events, commands)
	long, short := all[0], b.measure(s, events/10, commands[:1])[0]
	faster := "– | –"
	if !s.text {
		faster = fmt.Sprintf("%.1f× | %.2f×", all[1].seconds/long.seconds, all[2].seconds/long.seconds)
	}
	fmt.Printf("| %s | %.2f s | %.1f M | %.1f | %s | %.1f× | %d MB | %.2f |\n", s.name, long.seconds, float64(events)/long.seconds/1e6,
		long.cores, faster, long.seconds/short.seconds, long.peak/1e6, float64(long.peak)/float64(long.input))
}

// measure writes a workload, and runs the commands on it in turn. The first is check.
func (b bench) measure(s shape, events int, commands [][]string) []cost {
	w := &workload{folder: filepath.Join(b.folder, fmt.Sprint(s.name, "-", events)), wanted: events}
	must(os.MkdirAll(w.folder, 0o755))
	if !b.keep {
		defer os.RemoveAll(w.folder)
	}
	s.write(w)
	for _, closeOne := range w.closers {
		must(closeOne())
	}
	files, err := filepath.Glob(filepath.Join(w.folder, "*"))
	must(err)
	costs := make([]cost, len(commands))
	for _, file := range files {
		info, err := os.Stat(file)
		must(err)
		costs[0].input += info.Size()
	}
	for range b.runs {
		for i, args := range commands {
			process, start := exec.Command(args[0], slices.Concat(args[1:], files)...), time.Now()
			output, err := process.CombinedOutput()
			seconds := time.Since(start).Seconds()
			if status := process.ProcessState.ExitCode(); i == 0 && status != s.status || i > 0 && status != 0 {
				must(fmt.Errorf("%s: exit status %d (%w)\n%s", s.name, status, err, output))
			}
			if costs[i].peak = max(costs[i].peak, peakMemory(process.ProcessState)); costs[i].seconds == 0 || seconds < costs[i].seconds {
				costs[i].seconds = seconds
				costs[i].cores = (process.ProcessState.UserTime() + process.ProcessState.SystemTime()).Seconds() / seconds
			}
		}
	}
	return costs
}

// readOnly is the yardsticks: on one core, encoding/json decodes each line into a
// struct, or only validates it.
func readOnly(decode bool, paths []string) {
	for _, path := range paths {
		file, err := os.Open(path)
		must(err)
		lines := bufio.NewScanner(bufio.NewReaderSize(file, 1<<20))
		for lines.Scan() {
			if decode {
				must(json.Unmarshal(lines.Bytes(), new(struct {
					Type, Acc, Node            string
					Slot, Bal, Val, Mbal, Mval json.RawMessage
				})))
			} else if !json.Valid(lines.Bytes()) {
				log.Fatalf("%s has a line that is not JSON", path)
			}
		}
		must(lines.Err())
		must(file.Close())
	}
}
