"""Writes a task for XMDS2 as its manual's optimisation hints advise.

The linear part is a constant, real interaction-picture operator, and loops are auto-vectorised.
The program writes raw doubles: the clock around each solution to "times", and "solutions".
"""

from problems import Field, Problem, Task


def code(text: str) -> str:
    return f"<![CDATA[ {text} ]]>"


def segment(text: str, basis: str | None = None) -> str:
    """Runs once, or with a basis at each point."""
    dependencies = f'<dependencies basis="{basis}">state</dependencies>' if basis else ""
    return f"<filter>{dependencies}{code(text)}</filter>"


def pointwise(problem: Problem, field: Field) -> str:
    """Transformed vectors are complex in XMDS2, but the arithmetic need not be."""
    reals = "".join(f"const real {f.name} = {f.name}_c.Re(); " for f in problem.fields)
    return f"{{ {reals} term_{field.name} = {field.nonlinear}; }}"


def operators(problem: Problem) -> str:
    laplacian = "(" + "".join(f"-k{axis}*k{axis}" for axis in problem.axes) + ")"
    names = [field.name for field in problem.fields]
    symbols = "".join(
        f"L{f.name} = {f.linear[0]} + {laplacian}*({f.linear[1]} + {f.linear[2]}*{laplacian}); "
        for f in problem.fields
    )
    if problem.conservative:
        vectors = """<integration_vectors basis="kx">state</integration_vectors>
                     <dependencies>terms</dependencies>"""
        rates = "".join(f"d{n}_c_dt = L{n}[{n}_c] + i*kx*term_{n}; " for n in names)
    else:
        vectors = "<integration_vectors>state</integration_vectors>"
        rates = "".join(f"real term_{f.name}; {pointwise(problem, f)}" for f in problem.fields)
        rates += "".join(f"d{n}_c_dt = L{n}[{n}_c] + term_{n}; " for n in names)
    return f"""
      <operators>
        {vectors}
        <operator kind="ip" constant="yes" type="real">
          <operator_names>{" ".join("L" + name for name in names)}</operator_names>
          {code(symbols)}
        </operator>
        {code(rates)}
      </operators>"""


def xmds_script(task: Task, algorithm: str) -> str:
    problem = task.problem
    basis = " ".join(problem.axes)
    dimensions = "".join(
        f'<dimension name="{axis}" lattice="{task.points}" domain="(0, {problem.length})"/>'
        for axis in problem.axes
    )
    terms = f"""
      <computed_vector name="terms" type="complex">
        <components>{" ".join("term_" + f.name for f in problem.fields)}</components>
        <evaluation>
          <dependencies basis="{basis}">state</dependencies>
          {code("".join(pointwise(problem, f) for f in problem.fields))}
        </evaluation>
      </computed_vector>"""
    sequence = ""
    for steps in task.step_counts:
        sequence += segment("".join(f"{f.name}_c = {f.initial}; " for f in problem.fields), basis)
        sequence += f"""
          {segment("put(times, now());")}
          <integrate algorithm="{algorithm}" interval="{task.end_time}" steps="{steps}">
            {operators(problem)}
          </integrate>
          {segment("put(times, now());")}"""
        if task.keep_solutions:
            puts = "".join(f"put(solutions, {f.name}_c.Re()); " for f in problem.fields)
            sequence += segment(puts, basis)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
    <simulation xmds-version="2">
      <name>task</name>
      <features>
        <auto_vectorise/>
        <fftw plan="measure"/>
        <globals><![CDATA[
          FILE *times = fopen("times", "w"), *solutions = fopen("solutions", "w");
          void put(FILE *file, double value) {{ fwrite(&value, sizeof value, 1, file); }}
          double now() {{ timeval t; gettimeofday(&t, 0); return t.tv_sec + 1e-6*t.tv_usec; }}
        ]]></globals>
      </features>
      <geometry>
        <propagation_dimension>t</propagation_dimension>
        <transverse_dimensions>{dimensions}</transverse_dimensions>
      </geometry>
      <vector name="state" type="complex">
        <components>{" ".join(f.name + "_c" for f in problem.fields)}</components>
      </vector>
      {terms if problem.conservative else ""}
      <sequence>{sequence}</sequence>
      <output/>
    </simulation>"""
