//! The job script of an array.

use crate::campaign::sweep::Attempt;
use crate::text::error::Error;
use crate::text::shell_word;
use std::ffi::OsStr;

fn word(text: &OsStr) -> Result<String, Error> {
    text.to_str().map(shell_word).ok_or_else(|| {
        Error::Other(format!("{text:?} is not valid Unicode, so it cannot stand in a job script"))
    })
}

/// Every option goes on `sbatch`'s command line and every word here is quoted, so a path stays text.
pub fn script(attempts: &[Attempt]) -> Result<String, Error> {
    let mut script = String::from("#!/bin/sh\ncase \"$SLURM_ARRAY_TASK_ID\" in\n");
    for (index, Attempt { task, .. }) in attempts.iter().enumerate() {
        let command =
            task.command.iter().map(|part| word(part)).collect::<Result<Vec<_>, _>>()?.join(" ");
        // `exec` lets Slurm's SIGTERM reach the run, which then saves a checkpoint.
        script += &format!("{index}) exec {command} >>{} 2>&1 ;;\n", word(task.log.as_os_str())?);
    }
    Ok(script + "esac\n")
}
