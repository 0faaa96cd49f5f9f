<?xml version="1.0"?>
<!--
  A wheeled snake after Gao, Wang and Li (2015): nine cylinders joined by eight Cardan joints.
  The paper gives no sizes, masses or servos, so these are our own: a link every 0.1 m, of 0.22 kg
  with its ring and wheels, and servos that give 2.5 N m at stall and turn at 8 rad/s unloaded.

  The head points along x, and its origin is on the floor under its middle. A Cardan joint is a
  driven yaw, a ring, and a pitch that is held level. Wheels are the passive joints with no stops.

  Each wheel's fork has a camber joint, also held level, that is there for PyBullet's sake. Its
  friction cone favours the direction in which a contact is harder to move, and a bare wheel that
  skids obliquely loses its rolling friction at some headings. With the fork's inertia, the
  contact is as light sideways as forwards.
-->
<robot name="snake">
  <material name="green"><color rgba="0.16 0.55 0.36 1"/></material>
  <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
  <material name="steel"><color rgba="0.72 0.75 0.79 1"/></material>
  <material name="graphite"><color rgba="0.13 0.14 0.16 1"/></material>

  <link name="link1">
    <inertial><origin xyz="0 0 0.034"/><mass value="0.213"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.034" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.036 0 0.034"/><geometry><sphere radius="0.025"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.048 0.013 0.048"/><geometry><sphere radius="0.006"/></geometry><material name="graphite"/></visual>
    <visual><origin xyz="0.048 -0.013 0.048"/><geometry><sphere radius="0.006"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber1_left" type="revolute">
    <parent link="link1"/><child link="fork1_left"/><origin xyz="0 0.03 0.018"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork1_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle1_left" type="continuous">
    <parent link="fork1_left"/><child link="wheel1_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel1_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber1_right" type="revolute">
    <parent link="link1"/><child link="fork1_right"/><origin xyz="0 -0.03 0.018"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork1_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle1_right" type="continuous">
    <parent link="fork1_right"/><child link="wheel1_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel1_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw1" type="revolute">
    <parent link="link1"/><child link="ring1"/><origin xyz="-0.05 0 0.034"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring1">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch1" type="revolute">
    <parent link="ring1"/><child link="link2"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link2">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber2_left" type="revolute">
    <parent link="link2"/><child link="fork2_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork2_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle2_left" type="continuous">
    <parent link="fork2_left"/><child link="wheel2_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel2_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber2_right" type="revolute">
    <parent link="link2"/><child link="fork2_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork2_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle2_right" type="continuous">
    <parent link="fork2_right"/><child link="wheel2_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel2_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw2" type="revolute">
    <parent link="link2"/><child link="ring2"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring2">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch2" type="revolute">
    <parent link="ring2"/><child link="link3"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link3">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber3_left" type="revolute">
    <parent link="link3"/><child link="fork3_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork3_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle3_left" type="continuous">
    <parent link="fork3_left"/><child link="wheel3_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel3_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber3_right" type="revolute">
    <parent link="link3"/><child link="fork3_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork3_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle3_right" type="continuous">
    <parent link="fork3_right"/><child link="wheel3_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel3_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw3" type="revolute">
    <parent link="link3"/><child link="ring3"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring3">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch3" type="revolute">
    <parent link="ring3"/><child link="link4"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link4">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber4_left" type="revolute">
    <parent link="link4"/><child link="fork4_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork4_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle4_left" type="continuous">
    <parent link="fork4_left"/><child link="wheel4_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel4_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber4_right" type="revolute">
    <parent link="link4"/><child link="fork4_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork4_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle4_right" type="continuous">
    <parent link="fork4_right"/><child link="wheel4_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel4_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw4" type="revolute">
    <parent link="link4"/><child link="ring4"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring4">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch4" type="revolute">
    <parent link="ring4"/><child link="link5"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link5">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber5_left" type="revolute">
    <parent link="link5"/><child link="fork5_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork5_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle5_left" type="continuous">
    <parent link="fork5_left"/><child link="wheel5_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel5_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber5_right" type="revolute">
    <parent link="link5"/><child link="fork5_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork5_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle5_right" type="continuous">
    <parent link="fork5_right"/><child link="wheel5_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel5_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw5" type="revolute">
    <parent link="link5"/><child link="ring5"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring5">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch5" type="revolute">
    <parent link="ring5"/><child link="link6"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link6">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber6_left" type="revolute">
    <parent link="link6"/><child link="fork6_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork6_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle6_left" type="continuous">
    <parent link="fork6_left"/><child link="wheel6_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel6_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber6_right" type="revolute">
    <parent link="link6"/><child link="fork6_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork6_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle6_right" type="continuous">
    <parent link="fork6_right"/><child link="wheel6_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel6_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw6" type="revolute">
    <parent link="link6"/><child link="ring6"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring6">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch6" type="revolute">
    <parent link="ring6"/><child link="link7"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link7">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber7_left" type="revolute">
    <parent link="link7"/><child link="fork7_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork7_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle7_left" type="continuous">
    <parent link="fork7_left"/><child link="wheel7_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel7_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber7_right" type="revolute">
    <parent link="link7"/><child link="fork7_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork7_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle7_right" type="continuous">
    <parent link="fork7_right"/><child link="wheel7_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel7_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw7" type="revolute">
    <parent link="link7"/><child link="ring7"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring7">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch7" type="revolute">
    <parent link="ring7"/><child link="link8"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link8">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber8_left" type="revolute">
    <parent link="link8"/><child link="fork8_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork8_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle8_left" type="continuous">
    <parent link="fork8_left"/><child link="wheel8_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel8_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber8_right" type="revolute">
    <parent link="link8"/><child link="fork8_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork8_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle8_right" type="continuous">
    <parent link="fork8_right"/><child link="wheel8_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel8_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>

  <joint name="yaw8" type="revolute">
    <parent link="link8"/><child link="ring8"/><origin xyz="-0.1 0 0"/><axis xyz="0 0 1"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
  </joint>
  <link name="ring8">
    <inertial><origin xyz="0 0 0"/><mass value="0.004"/><inertia ixx="1e-6" iyy="1e-6" izz="1e-6" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0"/><geometry><sphere radius="0.02"/></geometry><material name="steel"/></visual>
  </link>
  <joint name="pitch8" type="revolute">
    <parent link="ring8"/><child link="link9"/><axis xyz="0 1 0"/>
    <limit lower="-0.8726646259971648" upper="0.8726646259971648" effort="2.5" velocity="8"/>
    <drive passive="true"/>
  </joint>
  <link name="link9">
    <inertial><origin xyz="-0.05 0 0"/><mass value="0.209"/><inertia ixx="6.6e-5" iyy="1.9e-4" izz="1.9e-4" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="-0.05 0 0" rpy="0 1.5707963267948966 0"/><geometry><cylinder radius="0.025" length="0.072"/></geometry><material name="green"/></visual>
  </link>
  <joint name="camber9_left" type="revolute">
    <parent link="link9"/><child link="fork9_left"/><origin xyz="-0.05 0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork9_left">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle9_left" type="continuous">
    <parent link="fork9_left"/><child link="wheel9_left"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel9_left">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
  <joint name="camber9_right" type="revolute">
    <parent link="link9"/><child link="fork9_right"/><origin xyz="-0.05 -0.03 -0.016"/><axis xyz="1 0 0"/>
    <limit lower="-0.1" upper="0.1" effort="1" velocity="0"/>
    <drive passive="true"/>
  </joint>
  <link name="fork9_right">
    <inertial><mass value="0.0005"/><inertia ixx="2.3e-7" iyy="2.3e-7" izz="2.3e-7" ixy="0" ixz="0" iyz="0"/></inertial>
  </link>
  <joint name="axle9_right" type="continuous">
    <parent link="fork9_right"/><child link="wheel9_right"/><axis xyz="0 1 0"/>
    <drive passive="true"/>
  </joint>
  <link name="wheel9_right">
    <inertial><origin xyz="0 0 0"/><mass value="0.003"/><inertia ixx="2.6e-7" iyy="4.9e-7" izz="2.6e-7" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/><geometry><cylinder radius="0.018" length="0.008"/></geometry><material name="graphite"/></visual>
  </link>
</robot>
