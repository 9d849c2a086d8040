"""Whole equations as people print them, right and wrong."""

import pytest

from orthorun.checking.verdicts import Judge
from tests.checking.cases import verdict

MSD = r"\frac{c^2}{2g^2}\left(2gt - 1 + e^{-2gt}\right)"
SPREAD = r"\frac{2v^2}{\alpha^2}(\alpha t - 1 + e^{-\alpha t})"  # of the isotropic walk
MEAN = r"\frac{c}{2g}(1 - e^{-2gt})"
K = r"\frac{c^2}{2g}"
ISF = r"e^{-gt}\left[\cosh W t + \frac{g}{W}\sinh W t\right]"
SMOOTH = r"\frac{g}{2c}e^{-gt}\left[I_0(w) + \frac{gt}{w}I_1(w)\right]"
W = {"where": {"W": "sqrt(g^2 - c^2*k^2)"}}
FRONT = {"where": {"w": "g*sqrt(t^2 - x^2/c^2)"}}

# Each line: model, quantity, equation, and perhaps more keys.
RIGHT = [
    ("flip", "msd", rf"\langle x^2\rangle^{{\rm RT}} = {MSD}"),
    ("flip", "msd", r"\langle x^2\rangle = c^2t/g + o(t)"),
    ("flip", "propagator", r"\tilde P_R + \tilde P_L = \frac{s + 2g}{s(s + 2g) + c^2k^2}"),
    ("flip", "pde", r"\partial^2 p/\partial t^2 + 2g\,\partial p/\partial t = c^2\Delta p"),
    ("flip", "density", rf"P = {SMOOTH}\mathbf{{1}}_{{\{{|x| < ct\}}}}", FRONT),
    (
        "flip",
        "scattering",
        r"F = e^{-gt}\begin{cases} \cosh Wt + \frac{g}{W}\sinh Wt & |k| < g/c \\"
        r" \cos Wt + \frac{g}{W}\sin Wt & |k| > g/c \end{cases}",
        {"where": {"W": "sqrt(abs(g^2 - c^2*k^2))"}},
    ),
    ("flip", "pde", r"\left[(\partial_t + g)^2 - c^2\frac{\partial^2}{\partial x^2}\right]P = g^2P"),
    ("flip", "scattering", rf"F = {ISF}, \quad \text{{with}} \quad W^2 = g^2 - c^2k^2"),
    ("flip", "propagator", r"P = \frac{s + 2g}{A(s) + c^2k^2}, \quad A = s(s + 2g)"),
    ("flip", "vacf_xx", r"C(\tau) = c^2/e", {"where": {"tau": "1/(2*g)"}}),
    ("right", "cumulant_xx", rf"\langle x^2\rangle(t) - \langle x\rangle^2(t) = {MSD} - \left({MEAN}\right)^2"),
    ("flip", "diffusion", r"2gD_{\rm eff} - c^2 = 0"),
    ("flip", "diffusion", r"\sqrt{D} = \frac{c}{\sqrt{2g}}"),
    ("flip", "diffusion", r"\frac{D}{D_0} = \frac12", {"where": {"D_0": "c^2/g"}}),
    ("flip", "diffusion", rf"{K} \equiv D^{{\rm eff}}"),
    ("flip", "diffusion", rf"D(t\to\infty) = {K}"),
    ("flip", "diffusion", rf"D := \lim_{{t\to+\infty}} \langle x^2\rangle/2t = {K}"),
    ("flip", "diffusion", rf"D = \frac12\lim_{{t\to\infty}}\frac{{d}}{{dt}}\langle x^2(t)\rangle = {K}"),
    ("flip", "diffusion", rf"D = \int_0^\infty \langle v(\tau) v(0)\rangle \,\mathrm{{d}}\tau = {K}"),
    ("flip", "diffusion", r"\langle x^2\rangle \simeq \frac{c^2}{g}t"),
    ("flip", "diffusion", r"D = c^2\tau, \qquad \tau = \frac{1}{2g}", {"where": {"tau": "1/(2*g)"}}),
    ("flip", "diffusion", rf"D = \lim_{{s\to0}}\frac{{s^2}}{{2}}\widetilde{{\langle x^2\rangle}}(s) = {K}"),
    ("thermal", "diffusion", rf"\mathcal{{D}} = D + {K}"),
    ("thermal", "diffusion", rf"D = D + {K}", {"symbol": "D"}),
    ("flip", "msd", r"\sqrt{\langle x^2\rangle} = \frac{c}{\sqrt2 g}\sqrt{2gt - 1 + e^{-2gt}}"),
    ("flip", "msd", rf"\sigma = \sqrt{{{MSD}}}", {"symbol": r"\sigma^2"}),
    ("flip", "msd", rf"M^2(t) = {MSD}", {"symbol": "M^2(t)"}),
    ("flip", "msd", rf"\mathrm{{MSD}}(t) = \langle [x(t) - x(0)]^2\rangle = {MSD}"),
    ("flip", "msd", rf"x^2(t) = {MSD}"),
    ("flip", "msd", rf"\langle \Delta x^2(\tau)\rangle = {MSD}".replace("gt", r"g\tau"), {"where": {"tau": "t"}}),
    ("flip", "msd", r"\frac{d\langle x^2\rangle}{dt} = \frac{c^2}{g}(1 - e^{-2gt})"),
    ("flip", "msd", r"\langle x^2\rangle = 2\int_0^t dt' (t - t') c^2 e^{-2gt'}"),
    ("flip", "msd", r"\langle x^2\rangle = 2c^2\int_0^t dt_1\int_0^{t_1} dt_2\, e^{-2g(t_1 - t_2)}"),
    ("flip", "msd", r"\langle x^2\rangle = c^2t^2 - \frac23 g c^2t^3 + \mathcal{O}(t^4)"),
    ("flip", "msd", r"\langle x^2\rangle = c^2t^2\left[1 + O(gt)\right]"),
    ("flip", "msd", r"\langle x^2\rangle = \frac{c^2t}{g} + O(1)"),
    ("flip", "msd", r"\langle x^2\rangle = \frac{c^2t}{g} - \frac{c^2}{2g^2} + O(e^{-2gt})"),
    ("flip", "msd", r"\langle x^2\rangle \xrightarrow[t\to\infty]{} \frac{c^2t}{g}"),
    ("flip", "msd", r"\langle x^2\rangle \underset{t\to0}{\sim} c^2t^2"),
    ("flip", "msd", r"\langle x^2\rangle \approx \frac{c^2t}{g} \quad \text{at long times}."),
    ("flip", "msd", r"\langle x^2\rangle \to \frac{c^2t}{g} \quad\text{as $t\to\infty$}"),
    ("flip", "msd", r"\langle x^2\rangle \simeq c^2t^2, \quad g \to 0"),
    (
        "flip",
        "msd",
        r"\langle x^2\rangle \simeq \left\{\begin{array}{ll} c^2t^2, & \text{for } t\to 0, \\"
        r" c^2t/g, & \text{for } t\to\infty.\end{array}\right.",
    ),
    ("flip", "msd_short", r"\langle x^2\rangle = c^2t^2 - \frac23 g c^2t^3 + \cdots"),
    ("flip", "msd_long", r"\langle x^2\rangle \simeq 2Dt", {"where": {"D": "c^2/(2*g)"}}),
    ("flip", "msd_long", rf"\langle x^2\rangle = {MSD} \simeq \frac{{c^2t}}{{g}}"),
    ("flip", "msd_laplace", r"\langle\tilde x^2(s)\rangle = \frac{2c^2}{s^2(s + 2g)}"),
    ("flip", "msd_laplace", r"s^2\mathcal{L}[\langle x^2\rangle](s) = \frac{2c^2}{s + 2g}"),
    ("flip", "msd_laplace", r"\int_0^\infty e^{-st}\langle x^2\rangle dt = \frac{2c^2}{s^2(s + 2g)}"),
    ("reset", "steady_msd", r"\langle x^2\rangle_{\rm st} = \frac{2c^2}{r(r + 2g)}"),
    ("reset", "steady_msd", r"\langle x^2\rangle = \frac{2c^2}{r(r + 2g)}"),
    ("reset", "steady_msd", r"\langle x^2(t\to\infty)\rangle = \frac{2c^2}{r(r + 2g)}"),
    ("right", "mean_x", rf"\overline{{x(t)}} = {MEAN}"),
    ("right", "mean_x", r"\langle v(t)\rangle = c e^{-2gt}"),
    ("right", "cumulant_xx", rf"\langle (x - \langle x\rangle)^2\rangle = {MSD} - \left({MEAN}\right)^2"),
    ("right", "cumulant_xx", rf"\sigma_x^2 = <x^2> - <x>^2 = \langle x^2\rangle_c = {MSD} - \left({MEAN}\right)^2"),
    ("biased", "drift_x", r"\langle x\rangle = v\varepsilon t"),
    ("biased", "drift_x", r"\langle v\rangle = v|\epsilon|, \quad \epsilon > 0"),
    (
        "biased",
        "drift_x",
        r"V = \begin{cases} v|\epsilon| & \epsilon \geq 0 \\ -v|\epsilon| & \text{otherwise}\end{cases}",
    ),
    (
        "biased",
        "diffusion",
        r"D = \lim_{t\to\infty}\frac{\mathrm{Var}[x(t)]}{2t} = \frac{v^2(1 - \epsilon^2)}{2\alpha}",
    ),
    ("biased", "diffusion", r"D = \frac{v^2}{2\alpha} + O(\epsilon^2)"),
    ("isotropic", "msd", rf"\langle |\mathbf{{r}}(t) - \mathbf{{r}}(0)|^2\rangle = {SPREAD}"),
    ("isotropic", "msd", rf"\langle x^2 + y^2\rangle = 2\langle x^2\rangle = {SPREAD}"),
    ("isotropic", "msd", rf"\langle \vec r^{{\,2}}\rangle - \langle \vec r\rangle^2 = {SPREAD}"),
    ("isotropic", "diffusion_xx", r"D_{xx} = D_{yy} = \frac{v^2}{2\alpha}"),
    ("isotropic", "vacf_xx", r"\langle \mathbf v(t)\cdot\mathbf v(0)\rangle = v^2e^{-\alpha t}"),
    ("cyclic", "vacf_yx", r"\langle v_y(t)v_x(0)\rangle = \frac{v^2}{2}e^{-\alpha t}\sin\alpha t"),
    ("flip", "vacf_xx", r"\langle \dot x(t)\dot x(t')\rangle = c^2e^{-2g|t - t'|}"),
    ("flip", "vacf_xx", r"\langle v(t + \tau)v(t)\rangle = c^2e^{-2g\tau}"),
    ("flip", "vacf_xx", r"\frac{C(t)}{C(0)} = e^{-2gt}"),
    ("flip", "vacf_xx", r"\int_0^\infty C(t)\,dt = \frac{c^2}{2g}"),
    ("flip", "scattering", rf"\langle e^{{ikx(t)}}\rangle = {ISF}", W),
    ("flip", "scattering", r"F(k = 0, t) = 1"),
    ("flip", "scattering", rf"F(k, t) = {ISF}", W | {"at": {"k": "g/c"}}),
    ("flip", "scattering", rf"F = 1 - \frac{{k^2}}{{2}}{MSD} + O(k^4)"),
    ("flip", "propagator", r"\left[s(s + 2g) + c^2k^2\right]\tilde P(k, s) = s + 2g"),
    ("flip", "propagator", r"\tilde P^{-1}(q, s) = s + \frac{c^2q^2}{s + 2g}", {"where": {"q": "k"}}),
    ("right", "propagator", r"P(-k, s) = \frac{s + 2g - ikc}{s(s + 2g) + c^2k^2}"),
    ("flip", "determinant", r"\det(M) = s(s + 2g) + c^2k^2"),
    ("flip", "pde", r"\frac{\partial^2 P}{\partial t^2} + 2g\frac{\partial P(x,t)}{\partial t} = c^2\pdv[2]{P}{x}"),
    ("flip", "pde", r"\left(\partial_t^2 + 2g\partial_t - c^2\partial_{xx}\right)P(x,t) = 0"),
    ("flip", "pde", r"\frac{1}{2g}u_{tt} + u_t = Du_{xx}", {"where": {"D": "c^2/(2*g)"}}),
    ("biased", "pde", r"\ddot p + 2\alpha\dot p = v^2\nabla^2 p - 2\alpha\epsilon v\,\partial_x p"),
    ("flip", "motion_R", r"\partial_t P_R(x,t) + c\,\partial_x P_R(x,t) = g(P_L - P_R)"),
    (
        "flip",
        "motion_R",
        r"\partial_t P_+ = -c\partial_x P_+ - gP_+ + gP_-",
        {"where": {"P_plus": "P_R", "P_minus": "P_L"}},
    ),
    ("alternate", "gamma", r"2\Gamma = \mqty(0&0&1&1\\0&0&1&1\\1&1&0&0\\1&1&0&0)"),
    ("flip", "density", rf"P(x,t|0,0) = {SMOOTH}, \qquad |x| < ct", FRONT),
    ("flip", "density", rf"P = \frac12e^{{-gt}}\delta(|x| - ct) + {SMOOTH}\Theta(c^2t^2 - x^2)", FRONT),
    ("flip", "density", rf"P = \begin{{cases}} {SMOOTH} & |x| < ct \\ 0 & |x| > ct \end{{cases}}", FRONT),
    ("flip", "density", r"P(0, t) = \frac{g}{2c}e^{-gt}[I_0(gt) + I_1(gt)]"),
    ("flip", "density", r"2c\,e^{gt}P = g[I_0(gt) + I_1(gt)]", {"at": {"x": 0}}),
]

WRONG = [
    ("flip", "propagator", r"P = \frac{s + 2g}{A(s) + c^2k^2}, \quad A = s + 2g"),
    ("flip", "diffusion", rf"D = {K}\frac{{\sqrt{{u^2}}}}{{u}}", {"where": {"u": "10^3000 - exp(g)"}}),
    ("flip", "diffusion", r"D = c^2\tau, \quad \tau = 1/g = 1/(2g)"),
    ("flip", "msd_short", r"\langle x^2\rangle = 5c^2t^2 + O(t^2)"),
    ("flip", "msd_short", r"\langle x^2\rangle \simeq 0"),
    ("flip", "vacf_xx", r"C(\tau) = c^2e^{-2gt}", {"where": {"tau": "1/(2*g)"}}),
    ("flip", "scattering", rf"F = {ISF}\sqrt{{e^{{2ikct}}}}e^{{-ikct}}", W),
    ("flip", "scattering", rf"F = {ISF}\sqrt{{e^{{2Wt}}}}e^{{-Wt}}", W),
    ("flip", "diffusion", rf"D^2 = {K}"),
    ("flip", "diffusion", rf"\sqrt{{D}} = {K}"),
    ("flip", "diffusion", rf"-D = {K}"),
    ("flip", "diffusion", rf"D(1 + g) = {K}"),
    ("flip", "diffusion", rf"\ln D = {K}"),
    ("isotropic", "diffusion_xx", r"D_{xy} = \frac{v^2}{2\alpha}"),
    ("flip", "diffusion", rf"D = \lim_{{t\to\infty}}\frac{{\langle x^2\rangle}}{{4t}} = {K}"),
    ("flip", "diffusion", rf"\lim_{{t\to0}}\frac{{\langle x^2\rangle}}{{2t}} = {K}"),
    ("flip", "diffusion", rf"\lim_{{t\to\infty}}\langle x^2\rangle = {K}"),
    ("flip", "diffusion", rf"D = \int_0^\infty dt\, c^2e^{{-gt}} = {K}"),
    ("flip", "diffusion", r"D \approx \frac{c^2}{g}"),
    ("flip", "diffusion", r"D = c^2\tau, \qquad \tau = \frac{1}{g}", {"where": {"tau": "1/(2*g)"}}),
    ("flip", "msd", rf"\langle x^4\rangle = {MSD}"),
    ("flip", "msd", rf"\langle x\rangle = {MSD}"),
    ("flip", "msd", rf"\sqrt{{\langle x^2\rangle}} = {MSD}"),
    ("flip", "msd", rf"\sigma = {MSD}", {"symbol": r"\sigma^2"}),
    ("flip", "msd", rf"\langle x^2(2t)\rangle = {MSD}"),
    ("flip", "msd", rf"\dot M(t) = {MSD}"),
    ("flip", "msd", rf"\partial_t\langle x^2\rangle = {MSD}"),
    ("flip", "msd", rf"\langle x^2\rangle = {MSD} \simeq \frac{{c^2t}}{{2g}} \quad (t\to\infty)"),
    ("flip", "msd", r"\langle x^2\rangle = c^2t^2 + O(t^4)"),
    ("flip", "msd", r"\langle x^2\rangle = c^2t^2 + \frac23 g c^2t^3 + O(t^4)"),
    ("flip", "msd", r"\langle x^2\rangle = \frac{c^2t}{g} + O(1/t)"),
    ("flip", "msd", r"\langle x^2\rangle \simeq c^2t^2, \quad gt \gg 1"),
    ("flip", "msd", r"\langle x^2\rangle \simeq \frac{c^2t}{g} + \frac{c^2}{2g^2}, \quad gt \gg 1"),
    ("flip", "msd", r"\langle x^2\rangle \simeq \begin{cases} c^2t^2 & gt\ll1 \\ 2c^2t/g & gt\gg1\end{cases}"),
    ("flip", "msd_short", r"\langle x^2\rangle \simeq 2c^2t^2"),
    ("flip", "msd_short", r"\langle x^2\rangle \sim c^2t^3"),
    ("flip", "msd_short", r"\langle x^2\rangle \simeq c^2t^2, \quad t\to\infty"),
    ("flip", "msd_short", r"\langle x\rangle^2 \simeq c^2t^2"),
    ("flip", "msd_long", r"\langle x^2\rangle = \frac{c^2t}{g}"),
    ("flip", "msd_laplace", r"\langle x^2(t)\rangle = \frac{2c^2}{s^2(s + 2g)}"),
    ("right", "msd", rf"\operatorname{{Var}}(x) = {MSD}"),
    ("right", "msd", rf"\langle x^2\rangle - \langle x\rangle^2 = {MSD}"),
    ("right", "cumulant_xx", rf"\langle x^2\rangle = {MSD} - \left({MEAN}\right)^2"),
    ("biased", "drift_x", r"\langle v^2\rangle = v\epsilon"),
    ("biased", "drift_x", r"|V| = v\epsilon"),
    ("biased", "diffusion", r"\lim_{t\to\infty}\frac{\langle x^2\rangle}{2t} = \frac{v^2(1 - \epsilon^2)}{2\alpha}"),
    ("biased", "diffusion", r"D = \frac{v^2}{2\alpha} + O(\epsilon^3)"),
    ("biased", "stationary_R", r"\pi_R = \pi_L = \frac{1 + \epsilon}{2}"),
    ("isotropic", "diffusion_xx", r"D_{xx} = D_{xy} = \frac{v^2}{2\alpha}"),
    ("cyclic", "vacf_yx", r"\langle v_x(t)v_y(0)\rangle = \frac{v^2}{2}e^{-\alpha t}\sin\alpha t"),
    ("flip", "vacf_xx", r"C(0) = c^2e^{-2gt}"),
    ("flip", "vacf_xx", r"C(1) = c^2", {"at": {"t": 0}}),
    ("flip", "vacf_xx", r"\langle v(t)v(t')\rangle = c^2e^{-2g(t - t')}"),
    ("right", "propagator", r"P(-k, s) = \frac{s + 2g + ikc}{s(s + 2g) + c^2k^2}"),
    ("flip", "pde", r"\partial_t^2 p + g\,\partial_t p = c^2\partial_x^2 p"),
    ("flip", "pde", r"\partial_t^2 p + 2g\,\partial_t p = c^2\partial_x^2 p + 1"),
    ("flip", "pde", r"\partial_t p = \frac{c^2}{2g}\partial_x^2 p"),
    ("biased", "pde", r"\ddot p + 2\alpha\dot p = v^2\nabla^2 p + 2\alpha\epsilon v\,\partial_x p"),
    ("flip", "motion_R", r"\partial_t P_R - c\,\partial_x P_R = g(P_L - P_R)"),
    ("flip", "density", rf"2P = {SMOOTH}", FRONT),
    ("flip", "density", rf"P = e^{{-gt}}\delta(|x| - ct) + {SMOOTH}\Theta(ct - |x|)", FRONT),
    ("flip", "density", rf"P = {SMOOTH}\Theta(ct - x)", FRONT),
    ("flip", "density", rf"P = \begin{{cases}} {SMOOTH} & |x| < ct \\ 1 & |x| > ct \end{{cases}}", FRONT),
]

# With a word of the message.
UNDECIDED = [
    ("whole position, as in the msd", "isotropic", "msd", rf"\langle x^2\rangle = {SPREAD}"),
    ("holds at all times", "flip", "msd_long", rf"\langle x^2\rangle = {MSD}"),
    ("unknown symbol 'ell'", "flip", "msd", r"\langle x^2\rangle/\ell^2 = 2(2gt - 1 + e^{-2gt})"),
    ("nested", "flip", "msd", r"M = \int_0^t\int_0^t\int_0^t \sqrt{a + b + u}\,da\,db\,du"),
    ("part of the name", "flip", "diffusion", rf"D^{{-g}} = {K}"),
    ("not evident", "flip", "diffusion", rf"D = {K} + O(1)"),
    ("taken for the variance", "flip", "diffusion", rf"D = \lim_{{t\to\infty}}\frac{{\sigma^2(t)}}{{t}} = {K}"),
    ("not about cumulant_xx", "right", "cumulant_xx", rf"\langle x^2\rangle = {MSD}"),
    ("unclear", "flip", "diffusion", r"D = c^2/2g^2g"),
    ("unclear", "right", "msd", rf"\langle\delta x^2\rangle = {MSD} - \left({MEAN}\right)^2"),
    ("unknown symbol 'D_0'", "flip", "diffusion", r"\frac{D}{D_0} = \frac12"),
    ("unknown symbol 'K'", "flip", "diffusion", rf"K = {K}", {"symbol": "D"}),
    ("says nothing", "flip", "diffusion", "D = D"),
    ("not among", "flip", "msd", rf"\langle |x|\rangle = {MSD}"),
    ("cannot be told", "flip", "msd", rf"\langle \ell\rangle = {MSD}"),
    ("not about msd", "flip", "msd", r"\langle x\rangle = 0"),
    ("it holds as t -> 0", "flip", "msd", r"\langle x^2\rangle \simeq c^2t^2"),
    ("none was found", "flip", "msd", rf"\langle x^2\rangle = {MSD} \simeq \frac{{5c^2t}}{{g}}"),
    ("constant factor", "flip", "msd_long", r"\langle x^2\rangle \sim t"),
    ("is for t -> 0", "flip", "msd_short", r"\langle x^2\rangle \simeq \frac{c^2t}{g}, \quad t\to\infty"),
    ("leading order", "flip", "scattering", r"F \simeq e^{-5c^2k^2t/g}, \quad k\to0"),
    ("function of t", "flip", "propagator", r"P(k, t) = \frac{s + 2g}{s(s + 2g) + c^2k^2}"),
    ("not about motion_R", "flip", "motion_R", r"\partial_t P_L = c\,\partial_x P_L + g(P_R - P_L)"),
    (
        "constant coefficients",
        "flip",
        "pde",
        r"\partial_t^2 p + 2g\partial_t p = c^2\partial_x^2 p + \delta(x)\delta(t)",
    ),
    ("remark", "biased", "drift_x", r"V = v|\epsilon| \quad \text{for a positive bias}"),
    ("give that value with at", "flip", "scattering", r"F = 1 \quad \text{for } k = 0"),
]

# True as far as they can be judged, with a word of what is listed.
IN_PART = [
    ("diffusive limit", "flip", "diffusive_limit", r"\lim_{c, g\to\infty}\tilde P = \frac{1}{s + c^2k^2/2g}"),
    ("variance", "flip", "diffusion", rf"\lim_{{t\to\infty}}\frac{{\sigma^2(t)}}{{2t}} = {K}"),
    ("left side was taken", "flip", "diffusion", rf"\lim_{{t\to\infty}}\frac{{M(t)}}{{2t}} = {K}"),
    ("<ell^2> was taken", "flip", "msd", rf"\langle \ell^2\rangle = {MSD}"),
    ("scale", "flip", "msd", r"\langle x^2\rangle \approx \frac{c^2t}{g} \qquad (t \gg \tau)"),
    ("another meaning", "flip", "diffusion", "2D = c^2/g", {"where": {"D": "c^2/(2*g)"}}),
    ("another meaning", "thermal", "diffusion", rf"D = D + {K}"),
    ("font", "flip", "diffusion", r"D = \frac{\mathsf{c}^2}{2g}"),
    ("M^2, and not M", "flip", "msd", rf"M^2 = {MSD}"),
    ("sigma^2, and not sigma", "flip", "msd", rf"\sigma(t) = \sqrt{{{MSD}}}"),
    ("link 1 of 2", "flip", "diffusion", rf"D = \int_0^\infty C(t)\,dt = {K}"),
    ("link 1 of 2", "flip", "diffusion", rf"D = D_{{\rm eff}} = {K}"),
    ("proportionality", "flip", "diffusion", rf"D = {K} \propto c^2"),
    ("inequality", "flip", "diffusion", rf"D = {K} < 0"),
    ("on a brace", "flip", "diffusion", rf"D = \underbrace{{{K}}}_{{= c}}"),
    ("remark 'up to corrections'", "flip", "diffusion", rf"D = {K} \quad \text{{up to corrections}}"),
    ("no identity", "flip", "diffusion", rf"D = {K} \quad \text{{for }} g = c"),
    ("printed with it", "flip", "diffusion", r"D = c^2\tau, \quad \tau = 1/2g \simeq 7"),
    ("orders beyond", "flip", "scattering", rf"F \simeq \exp[-k^2{MSD}/2], \quad k\to0"),
    ("equals sign", "flip", "msd_short", r"\langle x^2(t)\rangle = c^2t^2"),
    ("from the mean", "right", "msd", rf"\sigma^2(t) = {MSD}"),
    ("one coordinate", "isotropic", "msd", rf"\Delta x^2 = {SPREAD}"),
]


def judged(model, quantity, latex, keys=None):
    return verdict(model, quantity, latex=latex, **keys or {})


def name(case):
    return " ".join(each for each in case if isinstance(each, str))


@pytest.mark.parametrize("case", RIGHT, ids=name)
def test_a_right_equation_passes_whole(case):
    found = judged(*case)
    assert found.passed if case[1] == "density" else found.status == "proved", found.details
    assert found.unchecked == []


def test_a_root_of_unproved_sign_matters_only_to_a_formula_that_is_not_even_in_it():
    even = judged(
        "flip", "diffusion", rf"D = {K}\frac{{W}}{{I_1(W)}}\int_0^1 y I_0(Wy)\,dy", {"where": {"W": "sqrt(exp(g) - g)"}}
    )
    odd = judged("flip", "diffusion", rf"D = {K}\sqrt{{u}}\sqrt{{1/u}}", {"where": {"u": "exp(g) - g"}})
    assert (even.status, odd.status, "may also be negative" in odd.details[0]) == ("numeric", "error", True)


def test_a_plain_formula_may_have_a_left_side():
    found = [verdict("flip", "diffusion", formula=f"1/D = {right}").status for right in ("2*g/c^2", "c^2/(2*g)")]
    assert found == ["proved", "failed"]


@pytest.mark.parametrize("case", WRONG, ids=name)
def test_a_wrong_equation_fails(case, monkeypatch):
    monkeypatch.setattr(Judge, "_explain", lambda *_: None)  # only the verdict counts here
    found = judged(*case)
    assert found.status == "failed", found.details


@pytest.mark.parametrize("case", UNDECIDED, ids=name)
def test_what_cannot_be_decided_is_an_error_that_says_why(case):
    found = judged(*case[1:])
    assert found.status == "error"
    assert case[0] in found.details[0]


@pytest.mark.parametrize("case", IN_PART, ids=name)
def test_a_pass_in_part_lists_what_was_not_judged(case):
    found = judged(*case[1:])
    assert found.passed, found.details
    assert case[0] in found.unchecked[0]
