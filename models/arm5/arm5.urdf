<?xml version="1.0"?>
<!--
  A Stanford-type arm with five joints, from Table 4 of Mehrafsa, Sokhandan and Karimian (2013):

    joint   a   alpha   d (m)   theta   range
      1     0    -90     0.3     q1     -180 to 180 deg
      2     0     90     0       q2     -150 to 150 deg
      3     0     90     q3      180     0.3 to 0.6 m
      4     0     90     0       q4     -150 to 150 deg
      5     0      0     0.5     q5     -180 to 180 deg

  Link i's frame is Denavit-Hartenberg frame i-1 moved by joint i; "tool" is frame 5.
  The paper gives kinematics only. The masses, drives and shapes are our own, those of a light
  aluminium arm with geared servo motors; drives are given on the link side of the gearbox.
-->
<robot name="arm5">
  <link name="base">  <!-- a stand below the origin, as the tool also works under its mounting plate -->
    <visual>
      <origin xyz="0 0 -0.345"/>
      <geometry><cylinder radius="0.2" length="0.03"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.175"/>
      <geometry><cylinder radius="0.07" length="0.31"/></geometry>
      <material name="steel"><color rgba="0.72 0.75 0.79 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.01"/>
      <geometry><cylinder radius="0.12" length="0.02"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 0.04"/>
      <geometry><cylinder radius="0.095" length="0.08"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
  </link>

  <joint name="joint1" type="revolute">
    <parent link="base"/>
    <child link="link1"/>
    <origin xyz="0 0 0" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="100" velocity="4"/>
    <dynamics damping="2" friction="2"/>
    <drive rotor_inertia="0.5"/>
  </joint>
  <link name="link1">  <!-- turntable, yoke and shoulder motor -->
    <inertial>
      <origin xyz="0 0 0.2"/>
      <mass value="6"/>
      <inertia ixx="0.07" iyy="0.05" izz="0.04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.086"/>
      <geometry><cylinder radius="0.088" length="0.012"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 0.112"/>
      <geometry><cylinder radius="0.095" length="0.04"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.063 0.215"/>
      <geometry><box size="0.11 0.026 0.17"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.063 0.3" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.068" length="0.03"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.063 0.215"/>
      <geometry><box size="0.11 0.026 0.17"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.063 0.3" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.068" length="0.03"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.118 0.3" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.048" length="0.08"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.084 0.3" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.04" length="0.012"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
  </link>

  <joint name="joint2" type="revolute">
    <parent link="link1"/>
    <child link="link2"/>
    <origin xyz="0 0 0.3" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.6179938779914944" upper="2.6179938779914944" effort="160" velocity="4"/>
    <dynamics damping="2" friction="2"/>
    <drive rotor_inertia="0.6"/>
  </joint>
  <link name="link2">  <!-- the sleeve of the boom, along -y -->
    <inertial>
      <origin xyz="0 -0.03 0"/>
      <mass value="3.5"/>
      <inertia ixx="0.042" iyy="0.005" izz="0.042" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 -0.04 0"/>
      <geometry><box size="0.085 0.33 0.085"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.2175 0"/>
      <geometry><box size="0.095 0.025 0.095"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.1325 0"/>
      <geometry><box size="0.095 0.015 0.095"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.066 -0.135 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.026" length="0.11"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.066 -0.196 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.027" length="0.012"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
  </link>

  <joint name="joint3" type="prismatic">
    <parent link="link2"/>
    <child link="link3"/>
    <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="0.3" upper="0.6" effort="400" velocity="1.5"/>
    <dynamics damping="20" friction="6"/>
    <drive rotor_inertia="2"/>
  </joint>
  <link name="link3">  <!-- the sliding boom, with its origin at the wrist -->
    <inertial>
      <origin xyz="0 0 -0.14"/>
      <mass value="1.8"/>
      <inertia ixx="0.034" iyy="0.034" izz="0.002" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 -0.24"/>
      <geometry><box size="0.055 0.055 0.37"/></geometry>
      <material name="steel"><color rgba="0.72 0.75 0.79 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 -0.056"/>
      <geometry><box size="0.066 0.092 0.018"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.039 -0.025"/>
      <geometry><box size="0.066 0.014 0.05"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.039 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.04" length="0.016"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.039 -0.025"/>
      <geometry><box size="0.066 0.014 0.05"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.039 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.04" length="0.016"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0.0695 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.028" length="0.045"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.051 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.024" length="0.008"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
  </link>

  <joint name="joint4" type="revolute">
    <parent link="link3"/>
    <child link="link4"/>
    <origin xyz="0 0 0" rpy="1.5707963267948966 0 3.141592653589793"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.6179938779914944" upper="2.6179938779914944" effort="50" velocity="6"/>
    <dynamics damping="0.5" friction="0.6"/>
    <drive rotor_inertia="0.12"/>
  </joint>
  <link name="link4">  <!-- the forearm, along -y, which lies back along the boom at position 0 -->
    <inertial>
      <origin xyz="0 -0.11 0"/>
      <mass value="0.9"/>
      <inertia ixx="0.008" iyy="0.0005" izz="0.008" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0"/>
      <geometry><cylinder radius="0.036" length="0.06"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.12 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.027" length="0.22"/></geometry>
      <material name="ivory"><color rgba="0.92 0.92 0.9 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 -0.26 0" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.032" length="0.06"/></geometry>
      <material name="blue"><color rgba="0.13 0.4 0.72 1"/></material>
    </visual>
  </link>

  <joint name="joint5" type="revolute">
    <parent link="link4"/>
    <child link="link5"/>
    <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.141592653589793" upper="3.141592653589793" effort="10" velocity="8"/>
    <dynamics damping="0.1" friction="0.15"/>
    <drive rotor_inertia="0.02"/>
  </joint>
  <link name="link5">  <!-- a gripper, with the tool frame between its fingertips -->
    <inertial>
      <origin xyz="0 0 0.39"/>
      <mass value="0.5"/>
      <inertia ixx="0.0016" iyy="0.0018" izz="0.0003" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.295"/>
      <geometry><cylinder radius="0.029" length="0.01"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 0.35"/>
      <geometry><cylinder radius="0.018" length="0.1"/></geometry>
      <material name="steel"><color rgba="0.72 0.75 0.79 1"/></material>
    </visual>
    <visual>
      <origin xyz="0 0 0.418"/>
      <geometry><box size="0.085 0.036 0.036"/></geometry>
      <material name="graphite"><color rgba="0.2 0.22 0.25 1"/></material>
    </visual>
    <visual>
      <origin xyz="0.024 0 0.47"/>
      <geometry><box size="0.01 0.022 0.07"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
    <visual>
      <origin xyz="-0.024 0 0.47"/>
      <geometry><box size="0.01 0.022 0.07"/></geometry>
      <material name="orange"><color rgba="0.98 0.55 0.1 1"/></material>
    </visual>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="link5"/>
    <child link="tool"/>
    <origin xyz="0 0 0.5"/>
  </joint>
  <link name="tool"/>
</robot>
