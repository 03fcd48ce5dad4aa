package rig

import (
	"os/exec"
	"syscall"
)

// dieWithParent covers a test binary that times out or panics, which runs no cleanups.
func dieWithParent(cmd *exec.Cmd) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Pdeathsig = syscall.SIGKILL
	// Apache, for one, signals its whole process group when it stops.
	cmd.SysProcAttr.Setpgid = !cmd.SysProcAttr.Setsid
}
