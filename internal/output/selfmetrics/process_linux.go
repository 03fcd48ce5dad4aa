package selfmetrics

import (
	"bytes"
	"os"
	"strconv"
	"sync"
	"syscall"

	"github.com/sidecar/sidecar/internal/output/exposition"
)

// statm stays open, since finding a file in /proc costs more than reading it.
var statm = sync.OnceValues(func() (int, error) { return syscall.Open("/proc/self/statm", syscall.O_RDONLY|syscall.O_CLOEXEC, 0) })

// exportProcess leaves out whatever it cannot read.
func exportProcess(s exposition.Sink) {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) == nil {
		exposition.Single(s, "process_cpu_seconds_total", exposition.Counter, "User and system CPU time spent.", float64(usage.Utime.Nano()+usage.Stime.Nano())/1e9)
	}
	if virtual, resident, ok := memory(); ok {
		exposition.Single(s, "process_virtual_memory_bytes", exposition.Gauge, "Virtual memory size.", virtual)
		exposition.Single(s, "process_resident_memory_bytes", exposition.Gauge, "Resident memory size.", resident)
	}
	if n, ok := openFiles(); ok {
		exposition.Single(s, "process_open_fds", exposition.Gauge, "Open file descriptors.", float64(n))
	}
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) == nil {
		exposition.Single(s, "process_max_fds", exposition.Gauge, "Limit on open file descriptors.", float64(limit.Cur))
	}
}

func memory() (virtual, resident float64, ok bool) {
	fd, err := statm()
	if err != nil {
		return 0, 0, false
	}
	var buf [64]byte
	n, _ := syscall.Pread(fd, buf[:], 0)
	fields := bytes.Fields(buf[:max(n, 0)])
	if len(fields) < 3 {
		return 0, 0, false
	}
	virtual, virtualErr := strconv.ParseFloat(string(fields[0]), 64)
	resident, residentErr := strconv.ParseFloat(string(fields[1]), 64)
	page := float64(os.Getpagesize())
	return virtual * page, resident * page, virtualErr == nil && residentErr == nil
}

func openFiles() (int, bool) {
	const dir = "/proc/self/fd"
	var stat syscall.Stat_t
	if syscall.Stat(dir, &stat) == nil && stat.Size > 0 { // from Linux 6.2, the size is the count
		return int(stat.Size), true
	}
	f, err := os.Open(dir)
	if err != nil {
		return 0, false
	}
	defer f.Close()
	names, err := f.Readdirnames(-1)
	return len(names) - 1, err == nil // less f itself
}
