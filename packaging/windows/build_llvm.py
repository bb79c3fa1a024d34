"""Builds for Windows the part of LLVM that the driver links: python3 build_llvm.py SOURCE BUILD PREFIX

Debian's archives for Linux tell which files that is: about half of what LLVM's own targets would compile.
In a BUILD folder that was used before, it goes on where it was.
"""

import concurrent.futures
import json
import os
import pathlib
import re
import shlex
import shutil
import subprocess
import sys

HOST = pathlib.Path("/usr/lib/llvm-22")
TOOLCHAIN = pathlib.Path(__file__).resolve().parents[2] / "cmake" / "windows.cmake"

# What shader_jit/codegen calls. If the driver lacks a symbol on Windows alone, its file belongs here.
WHOLE_LIBRARIES = ["Support", "X86CodeGen", "X86Desc", "X86Info"]
SINGLE_FILES = {
    "Analysis": ["Analysis"],
    "Core": ["Core"],
    "ScalarOpts": ["DCE", "EarlyCSE", "SimplifyCFGPass"],
    "TransformUtils": ["CloneModule", "InlineFunction", "Mem2Reg"],
}

# Most of the time goes into reading these.
COMMON_HEADERS = [
    "Analysis/AliasAnalysis.h", "Analysis/LoopInfo.h", "Analysis/TargetTransformInfo.h", "Analysis/ValueTracking.h",
    "CodeGen/MachineFunctionPass.h", "CodeGen/MachineInstrBuilder.h", "CodeGen/MachineRegisterInfo.h",
    "CodeGen/TargetInstrInfo.h", "CodeGen/TargetLowering.h", "IR/DebugInfoMetadata.h", "IR/Dominators.h",
    "IR/IRBuilder.h", "IR/IntrinsicInst.h", "IR/Module.h", "IR/PatternMatch.h", "MC/MCContext.h", "MC/MCStreamer.h",
    "Support/CommandLine.h", "Support/FormatVariadic.h", "Target/TargetMachine.h",
]


def needed_files(build: pathlib.Path) -> set[tuple[str, str]]:
    """The library and the name of each object that a link for Linux takes."""
    needed = {(library, f"{name}.cpp") for library, names in SINGLE_FILES.items() for name in names}
    for library, name in needed:
        subprocess.run(["ar", "x", HOST / f"lib/libLLVM{library}.a", f"{name}.o"], cwd=build, check=True)
    taken = subprocess.check_output(
        ["ld.lld-22", "-shared", "-o", "probe.so", "--why-extract=-", *(f"{name}.o" for _, name in needed),
         "--whole-archive", *(HOST / f"lib/libLLVM{library}.a" for library in WHOLE_LIBRARIES), "--no-whole-archive",
         *sorted(HOST.glob("lib/libLLVM*.a"))], cwd=build, text=True)
    return needed | set(re.findall(r"\t\S*libLLVM(\w+)\.a\((\S+)\.o\)\t", taken))


def configure(source: pathlib.Path, build: pathlib.Path) -> None:
    tools = build / "host-tools"
    tools.mkdir(parents=True, exist_ok=True)
    for name in ("llvm-tblgen", "llvm-min-tblgen"):
        (tools / name).unlink(missing_ok=True)
        (tools / name).symlink_to(HOST / "bin/llvm-tblgen")
    without = ["ENABLE_ZLIB", "ENABLE_ZSTD", "ENABLE_LIBXML2", "ENABLE_LIBEDIT", "ENABLE_BINDINGS", "ENABLE_BACKTRACES",
               "ENABLE_CRASH_OVERRIDES", "ENABLE_WARNINGS", "ENABLE_TELEMETRY", "APPEND_VC_REV", "INCLUDE_TESTS",
               "INCLUDE_TOOLS", "INCLUDE_UTILS", "INCLUDE_EXAMPLES", "INCLUDE_BENCHMARKS", "INCLUDE_DOCS"]
    subprocess.run(
        ["cmake", "-S", source / "llvm", "-B", build, "-G", "Ninja", "--toolchain", TOOLCHAIN,
         "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CXX_FLAGS_RELEASE=-O2 -DNDEBUG", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
         "-DLLVM_TARGETS_TO_BUILD=X86", "-DLLVM_HOST_TRIPLE=x86_64-w64-windows-gnu", "-DLLVM_DISABLE_ASSEMBLY_FILES=ON",
         f"-DLLVM_NATIVE_TOOL_DIR={tools}", *(f"-DLLVM_{option}=OFF" for option in without)], check=True)
    subprocess.run(["ninja", "-C", build, "intrinsics_gen", "analysis_gen", "vt_gen", "omp_gen", "acc_gen",
                    "target_parser_gen", "llvm_vcsrevision_h", "X86CommonTableGen"], check=True)


def commands_by_object(build: pathlib.Path) -> dict[pathlib.Path, list[str]]:
    """The compiler's arguments for each object, without the output and the input."""
    needed = needed_files(build)
    commands = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        arguments = shlex.split(entry["command"])
        output = pathlib.Path(arguments[-3])
        library = re.search(r"CMakeFiles/LLVM(\w+)\.dir/", arguments[-3])
        if library and (library[1].removesuffix("Blake3") in WHOLE_LIBRARIES or (library[1], output.stem) in needed):
            commands[build / output] = [*arguments[:-4], "-c", entry["file"]]
    return commands


def compile_object(output: pathlib.Path, arguments: list[str], header: pathlib.Path) -> None:
    if output.exists():
        return
    output.parent.mkdir(parents=True, exist_ok=True)
    command = [*arguments, "-o", str(output)]
    # Support needs few of the common headers, and some other files have names that clash with theirs.
    is_plain = "/lib/Support/" in arguments[-1]
    if is_plain or subprocess.run([*command, "-include-pch", header], capture_output=True).returncode != 0:
        subprocess.run(command, check=True)


def main(source: pathlib.Path, build: pathlib.Path, prefix: pathlib.Path) -> None:
    configure(source, build)
    commands = commands_by_object(build)
    (build / "common.h").write_text("".join(f'#include "llvm/{name}"\n' for name in COMMON_HEADERS))
    header = build / "common.pch"
    typical = next(arguments for output, arguments in commands.items() if output.stem == "MachineInstr.cpp")
    subprocess.run([*typical[:-1], "-fpch-instantiate-templates", "-x", "c++-header", build / "common.h", "-o", header],
                   check=True)
    for folder in (source / "llvm/include", build / "include"):
        for name in ("llvm", "llvm-c"):
            if (folder / name).exists():
                shutil.copytree(folder / name, prefix / "include" / name, dirs_exist_ok=True)
    with concurrent.futures.ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        for job in [pool.submit(compile_object, output, arguments, header) for output, arguments in commands.items()]:
            job.result()
    archive = prefix / "lib/libLLVM.a"
    archive.parent.mkdir(exist_ok=True)
    archive.unlink(missing_ok=True)
    subprocess.run(["llvm-ar-22", "qcs", archive, *commands], check=True)


if __name__ == "__main__":
    main(*(pathlib.Path(argument).resolve() for argument in sys.argv[1:]))
